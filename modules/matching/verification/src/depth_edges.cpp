#include "verification/depth_edges.hpp"

#include "base/parallel.hpp"
#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"
#include "imaging/alignment.hpp"
#include "propagation/agreement.hpp"

namespace affmatch::detail {
namespace {

/// A centre's mismatch is measured in units of the pair's median one, plus a floor.
namespace mismatch {
constexpr double kFloor = 0.02;
constexpr double kMost = 3.3;
constexpr double kMostAtEdge = 1.4;
constexpr double kMostToMove = 0.7;
constexpr double kOnLines = 1.7;  // times the unit, where epipolar lines have ruled out the slips across them
}  // namespace mismatch

/// A neighbour shows a depth edge if it moves differently, or has itself failed. In shared pixels.
namespace edge {
constexpr double kReach = 35;
constexpr double kFailedReach = 6;
constexpr double kStep = 2.5;   // between the two predictions,
constexpr double kSlope = 0.2;  // and more for each pixel between the matches
}  // namespace edge

constexpr double kMinMovedCorrelation = 0.9;

struct Surroundings {
  const VerifiedMatch* other = nullptr;  ///< The nearest sound neighbour on another surface.
  bool atEdge = false;
};

class DepthEdgeTest {
 public:
  DepthEdgeTest(const Pair& pair, const std::vector<VerifiedMatch>& matches)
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

  std::optional<VerifiedMatch> outcomeFor(std::size_t i) const {
    if (mismatches_[i] < mismatch::kMostAtEdge * unit_) return matches_[i];
    const Surroundings around = surroundingsOf(i);
    if (mismatches_[i] < mismatch::kMost * unit_ && !around.atEdge) return matches_[i];
    return around.other != nullptr ? movedOnto(*around.other, matches_[i]) : std::nullopt;
  }

 private:
  Surroundings surroundingsOf(std::size_t i) const {
    const Match& own = matches_[i].match;
    const SharedPixels shared(own.local);
    Surroundings around;
    double nearest = edge::kReach;
    grid_.forEachNear({own.a.centre, edge::kReach * shared.inA}, [&](std::size_t k) {
      const Match& other = matches_[k].match;
      const double distance = (shared.fromA * (other.a.centre - own.a.centre)).norm();
      if (k == i || distance > edge::kReach) return;
      const bool apart =
          (shared.fromB * (other.b.centre + other.local * (own.a.centre - other.a.centre) - own.b.centre)).norm() >
          edge::kStep + edge::kSlope * distance;
      around.atEdge |= apart || (distance < edge::kFailedReach && mismatches_[k] > mismatch::kMost * unit_);
      if (apart && distance < nearest && mismatches_[k] < mismatch::kMostAtEdge * unit_)
        std::tie(around.other, nearest) = std::pair(&matches_[k], distance);
    });
    return around;
  }

  std::optional<VerifiedMatch> movedOnto(const VerifiedMatch& surface, const VerifiedMatch& own) const {
    const Match& lead = surface.match;
    const Eigen::Vector2d& point = own.match.a.centre;
    const auto found =
        alignPatches(a_, b_, point, {lead.b.centre + lead.local * (point - lead.a.centre), lead.local}, own.step, true);
    if (!found || found->correlation < kMinMovedCorrelation ||
        centreMismatch(a_, b_, point, found->placement, 1) > mismatch::kMostToMove * unit_)
      return std::nullopt;
    Match match{own.match.a,
                {found->placement.point, found->placement.linear * own.match.a.axes},
                lead.local,
                0,
                found->correlation,
                lead.region,
                MatchKind::Guided,
                own.match.featureA,
                -1,
                Witness::Grey,
                found->covariance};
    match.overlap = shapeOverlap(match);
    return VerifiedMatch{match, own.step, 0, 0, surface.record};
  }

  const Pyramid& a_;
  const Pyramid& b_;
  const std::vector<VerifiedMatch>& matches_;
  PointGrid grid_;
  std::vector<double> mismatches_;  // 0 for a match of another verifier
  double unit_ = 0;
};

}  // namespace

std::vector<VerifiedMatch> checkedAtDepthEdges(const Pair& pair, const std::vector<VerifiedMatch>& matches,
                                               const Constraint& model) {
  const DepthEdgeTest test(pair, matches);
  return parallelCollect<VerifiedMatch>(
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
}

}  // namespace affmatch::detail
