#include "verification/depth_edges.hpp"

#include "geometry/local_affinity.hpp"
#include "imaging/point_search.hpp"
#include "propagation/agreement.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

/// A centre's mismatch is measured in units of the pair's median one, plus a floor.
namespace mismatch {
constexpr double kFloor = 0.02;
constexpr double kMost = 3.3;
constexpr double kMostAtEdge = 1.4;
constexpr double kMostToMove = 0.7;
constexpr double kOnLines = 1.7;  // times the unit, where epipolar lines have ruled out the slips across them
/// For a caller's point, times the root of its distance in shared pixels from the match that predicts it. A far match
/// is likelier to lie on another surface.
constexpr double kMostForPoint = 7.5;
}  // namespace mismatch

/// A neighbour shows a depth edge if it moves differently, or has itself failed. In shared pixels.
namespace edge {
constexpr double kReach = 35;
constexpr double kFailedReach = 6;
constexpr double kStep = 2.5;   // between the two predictions,
constexpr double kSlope = 0.2;  // and more for each pixel between the matches
}  // namespace edge

/// On a smooth surface, a mismatch comes from noise or resampling. In shared pixels.
namespace smooth {
constexpr double kStep = 0.7;
constexpr double kSlope = 0.035;
constexpr double kMinCorrelation = 0.98;  // with less, a plain surface that has no matches may lie in the patch
}  // namespace smooth

constexpr double kMinMovedCorrelation = 0.9;

Placement predictionBy(const Match& lead, const Eigen::Vector2d& point) {
  return {lead.b.centre + lead.local * (point - lead.a.centre), lead.local};
}

/// The guided match that an alignment gives on a neighbour's surface.
VerifiedMatch onSurfaceOf(const VerifiedMatch& surface, const Frame& inA, const Alignment& found) {
  const Match& lead = surface.match;
  Match match{inA,
              {found.placement.point, found.placement.linear * inA.axes},
              lead.local,
              0,
              found.correlation,
              lead.region,
              MatchKind::Guided,
              -1,
              -1,
              Witness::Grey,
              found.covariance};
  match.overlap = shapeOverlap(match);
  return {match, found.step};
}

}  // namespace

DepthEdgeTest::DepthEdgeTest(const Pair& pair, const std::vector<VerifiedMatch>& matches)
    : a_(pair.a.pixels->pyramid()),
      b_(pair.b.pixels->pyramid()),
      matches_(matches),
      grid_({extentOf(pair.a), static_cast<double>(matches.size())}),
      mismatches_(matches.size()) {
  parallelFor(matches.size(), 64, [&](std::size_t i) {
    const Match& m = matches[i].match;
    if (m.witness == Witness::Grey) mismatches_[i] = centreMismatch(a_, b_, m.a.centre, {m.b.centre, m.local}, 1);
  });
  std::vector<double> measured{0};
  std::copy_if(mismatches_.begin(), mismatches_.end(), std::back_inserter(measured),
               [](double value) { return value > 0; });
  unit_ = (medianOf(measured) + mismatch::kFloor) * (isEpipolar(pair.model()) ? mismatch::kOnLines : 1);
  for (const VerifiedMatch& one : matches) grid_.add(one.match.a.centre);
}

std::optional<VerifiedMatch> DepthEdgeTest::outcomeFor(std::size_t i) const {
  if (mismatches_[i] < mismatch::kMostAtEdge * unit_) return matches_[i];
  const Surroundings around = surroundingsOf(matches_[i].match);
  if (around.smooth) return matches_[i];
  if (mismatches_[i] < mismatch::kMost * unit_ && !around.atEdge) return matches_[i];
  return around.other != nullptr ? movedOnto(*around.other, matches_[i]) : std::nullopt;
}

std::optional<VerifiedMatch> DepthEdgeTest::outcomeFor(const Eigen::Vector2d& point,
                                                       const std::optional<VerifiedMatch>& found) const {
  constexpr double kNearDistance = 2;  // shared pixels; a nearer match is no surer
  constexpr std::array<std::pair<double, bool>, 3> kPatches{
      {{1, false}, {1, true}, {0.6, false}}};  // step, own surface
  if (found && (found->match.witness != Witness::Grey || surroundingsOf(found->match).smooth)) return found;
  const auto surfaces = surfacesAround(point);
  if (surfaces.empty()) return found;
  std::optional<VerifiedMatch> best;
  double least = mismatch::kMostForPoint * unit_;
  const auto consider = [&](const VerifiedMatch& one, const Placement& place, double distance) {
    const double cost = centreMismatch(a_, b_, point, place, 1) * std::sqrt(distance + kNearDistance);
    if (cost < least) std::tie(best, least) = std::pair(one, cost);
  };
  for (const auto& [distance, surface] : surfaces) {
    const Placement guess = predictionBy(surface->match, point);
    if (found && (found->match.b.centre - guess.point).norm() < edge::kStep)
      consider(*found, {found->match.b.centre, found->match.local}, distance);
    for (const auto& [step, ownSurface] : kPatches) {
      const std::optional<Alignment> aligned = alignPatches(a_, b_, point, guess, step, ownSurface);
      if (!aligned || !isConvincing(aligned)) continue;
      consider(onSurfaceOf(*surface, {point, SharedPixels(guess.linear).inA}, *aligned), aligned->placement, distance);
    }
  }
  return best;
}

DepthEdgeTest::Surroundings DepthEdgeTest::surroundingsOf(const Match& own) const {
  const SharedPixels shared(own.local);
  const auto errorOf = [&](const Match& lead, const Match& led) {
    return (shared.fromB * (predictionBy(lead, led.a.centre).point - led.b.centre)).norm();
  };
  Surroundings around;
  around.smooth = own.score > smooth::kMinCorrelation;
  double nearest = edge::kReach;
  grid_.forEachNear({own.a.centre, edge::kReach * shared.inA}, [&](std::size_t k) {
    const Match& other = matches_[k].match;
    const double distance = (shared.fromA * (other.a.centre - own.a.centre)).norm();
    if (&other == &own || distance > edge::kReach) return;
    const bool apart = errorOf(other, own) > edge::kStep + edge::kSlope * distance;

    around.smooth = around.smooth && !apart && errorOf(own, other) < smooth::kStep + smooth::kSlope * distance;
    around.atEdge |= apart || (distance < edge::kFailedReach && mismatches_[k] > mismatch::kMost * unit_);
    if (apart && distance < nearest && mismatches_[k] < mismatch::kMostAtEdge * unit_)
      std::tie(around.other, nearest) = std::pair(&matches_[k], distance);
  });

  return around;
}

std::vector<std::pair<double, const VerifiedMatch*>> DepthEdgeTest::surfacesAround(const Eigen::Vector2d& point) const {
  constexpr std::size_t kMaxSurfaces = 8;
  constexpr double kReachInA = 60;  // pixels
  std::vector<std::pair<double, const VerifiedMatch*>> near, surfaces;
  grid_.forEachNear({point, kReachInA * Eigen::Matrix2d::Identity()}, [&](std::size_t k) {
    const Match& match = matches_[k].match;
    near.emplace_back((SharedPixels(match.local).fromA * (match.a.centre - point)).norm(), &matches_[k]);
  });
  std::sort(near.begin(), near.end());
  for (const auto& one : near) {
    const Eigen::Vector2d there = predictionBy(one.second->match, point).point;
    const auto agrees = [&](const auto& known) {
      return (predictionBy(known.second->match, point).point - there).norm() < edge::kStep;
    };
    if (surfaces.size() < kMaxSurfaces && std::none_of(surfaces.begin(), surfaces.end(), agrees))
      surfaces.push_back(one);
  }
  return surfaces;
}

std::optional<VerifiedMatch> DepthEdgeTest::movedOnto(const VerifiedMatch& surface, const VerifiedMatch& own) const {
  const Eigen::Vector2d& point = own.match.a.centre;
  const auto found = alignPatches(a_, b_, point, predictionBy(surface.match, point), own.step, true);
  if (!found || found->correlation < kMinMovedCorrelation ||
      centreMismatch(a_, b_, point, found->placement, 1) > mismatch::kMostToMove * unit_)
    return std::nullopt;
  VerifiedMatch moved = onSurfaceOf(surface, own.match.a, *found);
  moved.match.featureA = own.match.featureA;
  return moved;
}

Regions checkedAtDepthEdges(const Pair& pair, const Regions& regions, const Constraint& model) {
  const std::vector<VerifiedMatch> matches = flattened(regions);
  const DepthEdgeTest test(pair, matches);
  const std::vector<VerifiedMatch> passed = parallelCollect<VerifiedMatch>(
      matches.size(), 128, [&](std::size_t begin, std::size_t end, std::vector<VerifiedMatch>& kept) {
        for (std::size_t i = begin; i < end; ++i) {
          const std::optional<VerifiedMatch> one = test.outcomeFor(i);
          if (!one) continue;
          const Match& match = one->match;
          const bool allowed = match.kind == MatchKind::Detected || pair.options.guidedMatches || pair.givenOnly();
          if (allowed && model.isInlier(match) && pair.b.pixels->contains(match.b.centre) &&
              match.overlap >= pair.options.minOverlap)
            kept.push_back(*one);
        }
      });
  return grouped(passed, regions);
}

}  // namespace affmatch::detail
