#include "verification/localisation.hpp"

#include <set>

#include "geometry/point_grid.hpp"
#include "imaging/alignment.hpp"
#include "matching/local_predictor.hpp"
#include "models/two_view_geometry.hpp"
#include "threads/parallel.hpp"
#include "verification/depth_edges.hpp"
#include "verifier.hpp"

namespace affmatch::detail {
namespace {

constexpr double kNeighbourReach = 0.08;       // of A's side
constexpr std::size_t kPredictingMatches = 8;  // of one region
constexpr std::size_t kMaxPredictions = 3;
constexpr std::size_t kPointsPerTurn = 1024;  // between two looks at the deadline and the progress callback
// How far off a prediction may be, in shared pixels.
constexpr double kPredictionError = 2.5;
constexpr double kPredictionSlope = 0.06;  // more for each pixel from the nearest match
constexpr double kRoughError = 6;

struct Predicted {
  Affinity map;
  double radius = 0;
  int region = 0;
};

class Localiser {
 public:
  Localiser(const Pair& pair, const MatchResult& result, const Constraint& model)
      : pair_(pair),
        matches_(result.matches),
        model_(model),
        reach_(kNeighbourReach * std::sqrt(areaOf(extentOf(pair.a)))),
        grid_({extentOf(pair.a), 4 / square(kNeighbourReach)}) {
    for (const Match& match : matches_) grid_.add(match.a.centre);
    const Verifier::Task task{pair.a, pair.b, {}, 0};
    verifiers_.push_back(makePhotometricVerifier(task));

    if (!result.mirrored && std::any_of(matches_.begin(), matches_.end(), isOnStructure))
      verifiers_.push_back(makeOrientationVerifier(task));
    if (isPlanar(pair.options.model) || result.mirrored) return;
    for (const Match& match : matches_) verified_.push_back({match});
    depthEdges_.emplace(pair, verified_);
  }

  Localised localise(const Eigen::Vector2d& point, const Eigen::Vector2d& rough) const {
    auto [status, found] = locate(point, rough);
    if (depthEdges_ && status != TransferStatus::NotVisible) found = depthEdges_->outcomeFor(point, found);
    if (!found || !isAllowed(found->match, rough))
      return {{point, std::nullopt, status == TransferStatus::Verified ? TransferStatus::NotFound : status},
              std::nullopt};
    const Match& match = found->match;
    return {{point, match.b.centre, TransferStatus::Verified, match.local, match.covariance, match.score}, match};
  }

 private:
  bool isAllowed(const Match& match, const Eigen::Vector2d& rough) const {
    const double off = (SharedPixels(match.local).fromB * (match.b.centre - rough)).norm();
    return !(off > 3 * kRoughError) && model_.isInlier(match) && pair_.b.pixels->contains(match.b.centre);
  }

  std::pair<TransferStatus, std::optional<VerifiedMatch>> locate(const Eigen::Vector2d& point,
                                                                 const Eigen::Vector2d& rough) const {
    if (!pair_.a.pixels->contains(point)) return {TransferStatus::NotVisible, std::nullopt};
    const std::vector<Predicted> predictions = predictionsFor(point, rough);
    if (predictions.empty())
      return {hasTexture(point) ? TransferStatus::NotFound : TransferStatus::LittleTexture, std::nullopt};
    bool judged = false;
    for (const auto& verifier : verifiers_) {
      std::optional<VerifiedMatch> best;
      for (const Predicted& predicted : predictions) {
        const VerifierResult found = attempt(*verifier, point, predicted);
        judged |= found.contradicts;
        if (found.verified && (!best || found.verified->match.score > best->match.score)) best = found.verified;
        if (best && isPlanar(model_.kind)) break;
      }
      if (best) return {TransferStatus::Verified, best};
    }
    if (!pair_.b.pixels->contains(predictions[0].map(point))) return {TransferStatus::NotVisible, std::nullopt};
    return {judged ? TransferStatus::NotFound : TransferStatus::LittleTexture, std::nullopt};
  }

  /// Whether A's patch can be aligned even with itself.
  bool hasTexture(const Eigen::Vector2d& point) const {
    const Pyramid& pyramid = pair_.a.pixels->pyramid();
    return alignPatches(pyramid, pyramid, point, {point, Eigen::Matrix2d::Identity()}, 1).has_value();
  }

  VerifierResult attempt(const Verifier& verifier, const Eigen::Vector2d& point, const Predicted& predicted) const {
    const SharedPixels shared(predicted.map.linear);
    const Frame frame{point, shared.inA};
    const Match proposal{
        frame, transformed(frame, predicted.map), predicted.map.linear, 1, 0, predicted.region, MatchKind::Guided};
    if (!verifier.isInView(proposal)) return {};
    const double step = verifier.usualStep(predicted.map.linear), radius = predicted.radius * step;
    VerifierResult result = verifier.verify(proposal, {radius, step});

    if (!result.verified) return result;
    Match& match = result.verified->match;
    match.b.axes = match.local * match.a.axes;
    const bool strays = (shared.fromB * (match.b.centre - proposal.b.centre)).norm() > radius;
    return strays || !model_.isInlier(match) ? VerifierResult{std::nullopt, true} : result;
  }

  /// By the model, by the nearest matches of each region around the point, and by the caller.
  std::vector<Predicted> predictionsFor(const Eigen::Vector2d& point, const Eigen::Vector2d& rough) const {
    std::vector<std::pair<double, int>> near;
    grid_.forEachNear({point, reach_ * Eigen::Matrix2d::Identity()},
                      [&](int i) { near.emplace_back((matches_[i].a.centre - point).norm(), i); });
    std::sort(near.begin(), near.end());
    std::vector<Predicted> predictions;
    if (isPlanar(model_.kind))
      predictions.push_back(
          {linearised(model_.matrix, point), model_.maxError, near.empty() ? 0 : matches_[near[0].second].region});
    std::set<int> regions;
    for (auto first = near.begin(); first != near.end() && regions.size() < kMaxPredictions; ++first) {
      const Match& nearest = matches_[first->second];
      if (!regions.insert(nearest.region).second) continue;
      const SharedPixels shared(nearest.local);
      LocalPredictor predictor(point, nearest, shared.fromA / kRoughError);
      std::size_t used = 0;
      for (auto other = first; other != near.end() && used < kPredictingMatches; ++other) {
        const Match& match = matches_[other->second];
        if (match.region != nearest.region) continue;
        predictor.add(match, match.local, kRoughError);
        ++used;
      }
      predictions.push_back({predictor.predict(),
                             kPredictionError + kPredictionSlope * (shared.fromA * (nearest.a.centre - point)).norm(),
                             nearest.region});
    }
    const auto isUnusable = [](const Predicted& one) {
      const Eigen::Matrix2d flip = Eigen::Vector2d(one.map.linear.determinant() < 0 ? -1 : 1, 1).asDiagonal();
      return !isPlausible(flip * one.map.linear) || !one.map.offset.allFinite();
    };
    predictions.erase(std::remove_if(predictions.begin(), predictions.end(), isUnusable), predictions.end());
    if (rough.allFinite()) {
      const Predicted like = predictions.empty() ? Predicted() : predictions[0];
      const auto isElsewhere = [&](const Predicted& one) {
        return (SharedPixels(one.map.linear).fromB * (one.map(point) - rough)).norm() > 2 * kRoughError;
      };
      predictions.erase(std::remove_if(predictions.begin(), predictions.end(), isElsewhere), predictions.end());
      predictions.push_back({{like.map.linear, rough - like.map.linear * point}, kRoughError, like.region});
    }
    return predictions;
  }

  const Pair& pair_;
  const std::vector<Match>& matches_;
  const Constraint& model_;
  double reach_;
  PointGrid grid_;
  std::vector<std::unique_ptr<Verifier>> verifiers_;
  std::vector<VerifiedMatch> verified_;  // the matches again, which show the test where the depth edges are
  std::optional<DepthEdgeTest> depthEdges_;
};

/// The result's model as an inlier test.
Constraint modelOfResult(const Pair& pair, const MatchResult& result) {
  if (!result.model || pair.options.multiInstance) return {};
  const FittedModel& model = *result.model;
  if (!model.lens) return {model.kind, model.matrix, maxModelError(pair.options), camerasOf(pair.options)};
  return {model.kind, model.lens->matrix, maxModelError(pair.options),
          radialCamerasOf({extentOf(pair.a), extentOf(pair.b)}, model.lens->k1)};
}

}  // namespace

std::vector<Localised> localise(const Pair& pair, const MatchResult& result, const std::vector<Eigen::Vector2d>& points,
                                const std::vector<Eigen::Vector2d>& rough, Context& context) {
  std::vector<Localised> all;
  all.reserve(points.size());
  for (const Eigen::Vector2d& point : points) all.push_back({{point}, std::nullopt});
  if (!hasPixels(pair.a) || !hasPixels(pair.b)) return all;
  const Constraint model = modelOfResult(pair, result);
  const Localiser localiser(pair, result, model);
  const auto turn = [&](std::size_t first) {
    parallelFor(std::min(kPointsPerTurn, points.size() - first), 16, [&](std::size_t k) {
      const std::size_t i = first + k;
      all[i] = localiser.localise(points[i], rough.empty() ? Eigen::Vector2d(NAN, NAN) : rough[i]);
    });
    return first + kPointsPerTurn;
  };
  for (std::size_t first = 0; first < points.size() && (first == 0 || context.deadline.allows());)
    first = context.timer.run("points", 0.85, [&] { return turn(first); });
  return all;
}

}  // namespace affmatch::detail
