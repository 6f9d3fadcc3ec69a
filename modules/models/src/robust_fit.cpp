// Minimal solvers propose; the refinement, which knows each match's resolution and covariance, decides.
#include "robust_fit.hpp"

#include <set>

#include "configuration.hpp"
#include "false_alarms.hpp"
#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"
#include "local_minima.hpp"
#include "models/normalisation.hpp"
#include "poses.hpp"
#include "radial_distortion.hpp"
#include "threads/parallel.hpp"
#include "typical_cameras.hpp"
#include "uncertainty.hpp"

namespace affmatch::detail {
namespace {

constexpr double kIndependentCells = 150;   // in the box around the matches, at most
constexpr double kMinCellSide = 12;         // shared pixels; about a patch
constexpr double kThresholdMargin = 1.25;   // over the threshold with the most evidence, which cuts off some inliers
constexpr std::size_t kFewTentative = 100;  // so few tentative ones may be imprecise landmarks
/// By which a lens must raise the support to be believed.
namespace distortion_gain {
constexpr double kUsual = 1.1;
constexpr double kOffPlane = 1.02;    // where it reveals depth, which few matches carry
constexpr double kCalibrated = 1.35;  // the caller has said that there is none;
constexpr double kWidespread = 1.03;  // but matches all over the images measure it, and even a slight one biases a pose
}  // namespace distortion_gain

/// The likely inliers of one cell make one observation.
void setShares(Points& points, const Points& likely) {
  const Box box = robustExtentOf(likely, &Correspondence::b);
  const double patches =
      (box.max - box.min).prod() / (square(kMinCellSide) * std::abs(likely[0].pixelInB.determinant()));
  const GridLayout layout(box, std::min(kIndependentCells, patches));
  std::vector<int> counts(layout.cells());
  for (const Correspondence& c : likely) ++counts[layout.cell(c.b)];
  for (Correspondence& c : points) c.share = 1.0 / std::max(1, counts[layout.cell(c.b)]);
}

/// Refined on all points: first at the inlier threshold, and then at the points' own noise.
Eigen::Matrix3d refinedOnAll(Eigen::Matrix3d matrix, const Estimator& all, double maxError) {
  matrix = all.refined(matrix, maxError, kLocalIterations);
  const double noise = medianError(all.errors(matrix), maxError);
  return all.refined(matrix, std::clamp(kFinalScaleInMedians * noise, kLeastNoise, 2 * maxError), kLocalIterations);
}

double supportOf(const Points& inliers, const Eigen::Matrix3d& matrix, const FitOptions& options) {
  return Estimator(options.kind, inliers, options.cameras).support(matrix, kJudgingShare * options.maxError);
}

/// Refines the hypotheses, and puts the best first.
void rank(Matrices& hypotheses, const Estimator& all, const Estimator& sample, const FitOptions& options) {
  std::vector<double> supports(hypotheses.size());
  parallelFor(hypotheses.size(), 1, [&](std::size_t i) {
    Eigen::Matrix3d& matrix = hypotheses[i];
    for (const double scale : {2 * options.maxError, options.maxError})
      matrix = sample.refined(matrix, scale, kLocalIterations);
    supports[i] = options.kind == Model::Essential
                      ? supportOf(inliersOf(matrix, all.points(), options), matrix, options)
                      : all.support(matrix, kJudgingShare * options.maxError);
  });
  std::swap(hypotheses[0], hypotheses[std::max_element(supports.begin(), supports.end()) - supports.begin()]);
}

Consensus consensusOn(const Eigen::Matrix3d& matrix, const Points& points, const FitOptions& options) {
  return consensusOf(points, matrix, options.estimatesThreshold ? kMaxThreshold : options.maxError,
                     minimalSampleOf(options.kind), options);
}

/// Hypotheses for tentative points, whose noise is unknown. The first has the most evidence.
std::pair<Matrices, Consensus> searchTentative(const Points& points, const FitOptions& options) {
  const Estimator all(options.kind, points, options.cameras);
  std::pair<Matrices, Consensus> best;
  FitOptions search = options;
  for (const double scale : {2 * options.maxError, kMaxThreshold}) {
    search.maxError = scale;
    Matrices hypotheses = proposeModels(points, all, search);
    if (hypotheses.empty()) break;
    if (hypotheses.size() > 1) rank(hypotheses, all, all, search);
    const Consensus own = consensusOn(hypotheses[0], points, options);
    if (best.first.empty() || own.nats >= best.second.nats) best = {std::move(hypotheses), own};
    if (!options.estimatesThreshold || points.size() > kFewTentative) break;
  }
  return best;
}

/// From rough hypotheses to the final model. Without any, it proposes its own.
std::optional<RobustFit> fitPinhole(const Points& points, Matrices hypotheses, const FitOptions& options) {
  const Model kind = options.kind;
  const Estimator all(kind, points, options.cameras);
  std::optional<Estimator> some;
  if (!options.tentative) some.emplace(kind, sampleOf(points, kSamplePoints, options.seed), options.cameras);
  const Estimator& sample = some ? *some : all;
  if (hypotheses.empty()) hypotheses = proposeModels(points, sample, options);
  if (hypotheses.empty()) return std::nullopt;
  if (!options.tentative || isEpipolar(kind)) rank(hypotheses, all, sample, options);
  RobustFit fit;
  if (isEpipolar(kind)) fit.plane = dominantPlane(inliersOf(hypotheses[0], sample.points(), options), options.maxError);
  if (kind == Model::Essential) {
    const LocalMinima minima = bestLocalMinima(hypotheses, points, sample, fit.plane, options);
    hypotheses = minima.tied;
    if (!options.tentative) fit.runnerUp = minima.runnerUp;
  }

  Eigen::Matrix3d matrix = refinedOnAll(hypotheses[0], all, options.maxError);
  if (kind == Model::Fundamental && options.usualCameras && fit.plane)
    matrix = withTypicalCameras(matrix, points, sample.points(), *fit.plane, options).value_or(matrix);
  matrix = inStandardScale(kind, matrix);
  fit.model = {kind, matrix, medianError(all.errors(matrix), options.maxError), {}};
  fit.model.inlierThreshold = options.maxError;
  fit.inliers = inliersOf(matrix, points, options);
  if (fit.inliers.size() < (options.tentative ? minimalSampleOf(kind) : kMinMatches)) return std::nullopt;
  if (!isEpipolar(kind)) fit.plane = matrix;
  setConfiguration(fit, points, options);
  if (kind != Model::Essential) return fit;
  for (auto other = hypotheses.begin() + 1; other != hypotheses.end(); ++other) {
    FittedModel& rival = fit.rivals.emplace_back(fit.model);
    rival.matrix = inStandardScale(kind, *other);
    rival.pose = poseFrom(*other, fit.inliers, options.cameras);
  }
  fit.model.pose = poseFrom(matrix, fit.inliers, options.cameras);
  const Estimator free(Model::Fundamental, sample.points());
  const double freeError = medianError(free.errors(refinedOnAll(matrix, free, options.maxError)), 2 * options.maxError);
  fit.residualRatio =
      (kLeastNoise + medianError(sample.errors(matrix), 2 * options.maxError)) / (kLeastNoise + freeError);
  return fit;
}

bool isWidespread(const Points& points, const std::array<Box, 2>& extents) {
  constexpr double kCells = 50;
  constexpr double kFilledShare = 0.4;  // of those, in either image
  const auto filledShare = [&](const Box& extent, Eigen::Vector2d Correspondence::*side) {
    const GridLayout layout(extent, kCells);
    std::set<int> filled;
    for (const Correspondence& c : points) filled.insert(layout.cell(c.*side));
    return static_cast<double>(filled.size()) / layout.cells();
  };
  return std::max(filledShare(extents[0], &Correspondence::a), filledShare(extents[1], &Correspondence::b)) >
         kFilledShare;
}

/// The fit through a lens with radial distortion, if that explains clearly more.
std::optional<RobustFit> fitWithLens(const RobustFit& fit, const Points& points, const FitOptions& options) {
  const bool onPlane = fit.model.configuration == Configuration::Planar;
  const double gain = options.kind != Model::Essential
                          ? (onPlane ? distortion_gain::kOffPlane : distortion_gain::kUsual)
                      : isWidespread(fit.inliers, *options.extents) ? distortion_gain::kWidespread
                                                                    : distortion_gain::kCalibrated;
  const Points near = options.tentative
                          ? inliersOf(fit.model.matrix, points, {Model::Fundamental, kMinParallax * options.maxError})
                          : points;
  const double k1 = estimateRadialDistortion(fit, near, options, gain);
  if (k1 == 0) return std::nullopt;
  const CameraPair lenses = radialCamerasOf(*options.extents, k1);
  std::optional<RobustFit> withLens = fitPinhole(undistortedPoints(points, lenses), {}, options);
  if (!withLens) return std::nullopt;
  const bool stillPlanar = withLens->model.configuration != Configuration::General;
  const auto supportFor = [&](const RobustFit& one) {
    return Estimator(options.kind, one.inliers, options.cameras)
        .support(one.model.matrix, distortionScaleOf(fit, options));
  };
  if (supportFor(*withLens) < std::max(gain, stillPlanar ? distortion_gain::kUsual : 0) * supportFor(fit))
    return std::nullopt;
  std::tie(withLens->lenses, withLens->evidence) = std::pair(lenses, fit.evidence);
  withLens->model.lens = {k1, withLens->model.matrix};
  for (FittedModel& rival : withLens->rivals) rival.lens = {k1, rival.matrix};
  if (options.kind == Model::Essential) return withLens;
  // The caller knows of no lens, and will apply the matrix to the pixels as they are.
  const Estimator raw(options.kind, distortedPoints(withLens->inliers, lenses));
  for (const double scale : {16, 8, 4})
    withLens->model.matrix =
        raw.refined(withLens->model.matrix, scale * options.maxError, kLocalIterations).normalized();
  return withLens;
}

}  // namespace

std::optional<RobustFit> fitRobustly(Points points, FitOptions options, double leastEvidence) {
  if (points.size() < (options.tentative ? minimalSampleOf(options.kind) : kMinMatches)) return std::nullopt;
  Matrices hypotheses;
  if (options.tentative) {
    Consensus consensus;
    std::tie(hypotheses, consensus) = searchTentative(points, options);
    if (hypotheses.empty()) return std::nullopt;
    // Repeated structure crowds around epipolar lines, and would draw the threshold up without end.
    const double most = points.size() > kFewTentative && isEpipolar(options.kind) ? 2 * options.maxError : INFINITY;
    if (options.estimatesThreshold)
      options.maxError = std::clamp(kThresholdMargin * consensus.threshold, options.maxError, most);
    const Points likely = inliersOf(
        hypotheses[0], points, {isEpipolar(options.kind) ? Model::Fundamental : options.kind, 2 * options.maxError});
    // A few points that all fit have no evidence either, but are what the caller asks to have fitted.
    if (likely.empty() || (leastEvidence > 0 ? consensus.nats <= leastEvidence
                                             : consensus.natsOfAll <= 0 && likely.size() < points.size()))
      return std::nullopt;
    setShares(points, likely);
  } else {
    setShares(points, points);
  }
  FitOptions search = options;
  if (options.previous) std::tie(search.initial, search.maxSamples) = std::pair(options.previous, 0);
  std::optional<RobustFit> fit = fitPinhole(points, hypotheses, search);
  if (!fit) return fit;
  if (options.tentative) fit->evidence = std::max(0.0, consensusOn(fit->model.matrix, points, options).nats);
  if (options.usualCameras && isEpipolar(options.kind) && fit->inliers.size() >= kMinMatches)
    fit = fitWithLens(*fit, points, options).value_or(*fit);
  addUncertainty(*fit, options);
  return fit;
}

}  // namespace affmatch::detail
