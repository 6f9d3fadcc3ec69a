// Minimal solvers propose; our refinement, which knows each match's resolution and covariance, decides.
#include "models/robust_fit.hpp"

#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "configuration.hpp"
#include "geometry/point_grid.hpp"
#include "local_minima.hpp"
#include "model_refinement.hpp"
#include "poses.hpp"
#include "radial_distortion.hpp"
#include "typical_cameras.hpp"

namespace affmatch::detail {
namespace {

constexpr int kFinalIterations = 4;

constexpr double kIndependentCells = 150;  // in the box around the matches, at most
constexpr double kMinCellSide = 12;        // shared pixels; about a patch
/// By which a lens must raise the support to be believed.
namespace distortion_gain {
constexpr double kUsual = 1.1;
constexpr double kCalibrated = 1.35;  // the caller has said that there is none
constexpr double kOffPlane = 1.02;    // where it reveals depth, which few matches carry
}  // namespace distortion_gain

std::size_t minInliersOf(const FitOptions& options) {
  return options.fromFewPoints ? minimalSampleOf(options.kind) : kMinMatches;
}

/// The matches of one cell make one observation.
void shareOut(Points& points) {
  Box box{points[0].b, points[0].b};
  for (const Correspondence& c : points) box = {box.min.cwiseMin(c.b), box.max.cwiseMax(c.b)};
  const double patches =
      (box.max - box.min).prod() / (square(kMinCellSide) * std::abs(points[0].pixelInB.determinant()));
  const GridLayout layout(box, std::min(kIndependentCells, patches));
  std::vector<int> counts(layout.cells());
  for (const Correspondence& c : points) ++counts[layout.cell(c.b)];
  for (Correspondence& c : points) c.share = 1.0 / counts[layout.cell(c.b)];
}

/// Refined on all points: first at the largest error, and then at the points' own noise.
Eigen::Matrix3d refinedOnAll(Eigen::Matrix3d matrix, const ModelRefiner& all, double maxError) {
  matrix = all.refined(matrix, maxError, kFinalIterations);
  const double noise = medianError(all.errors(matrix), maxError);
  return all.refined(matrix, std::clamp(kFinalScaleInMedians * noise, kLeastNoise, 2 * maxError), kFinalIterations);
}

/// Refines the hypotheses, and puts the best first.
void rank(Matrices& hypotheses, const ModelRefiner& all, const ModelRefiner& sample, const FitOptions& options) {
  std::vector<double> supports(hypotheses.size());
  parallelFor(hypotheses.size(), 1, [&](std::size_t i) {
    for (const double scale : {2 * options.maxError, options.maxError})
      hypotheses[i] = sample.refined(hypotheses[i], scale, kLocalIterations);
    const auto supportOf = [&](const ModelRefiner& some) {
      return some.support(hypotheses[i], kJudgingShare * options.maxError);
    };
    supports[i] = options.kind == Model::Essential
                      ? supportOf({options.kind, inliersOf(hypotheses[i], all.points(), options), options.cameras})
                      : supportOf(all);
  });
  std::swap(hypotheses[0], hypotheses[std::max_element(supports.begin(), supports.end()) - supports.begin()]);
}

std::optional<RobustFit> fitPinhole(const Points& points, const FitOptions& options) {
  const Model kind = options.kind;
  const ModelRefiner all(kind, points, options.cameras);
  const ModelRefiner sample(kind, sampleOf(points, kSamplePoints, options.seed), options.cameras);
  RobustFit fit;
  if (isEpipolar(kind)) fit.plane = dominantPlane(sample.points(), options.maxError);
  Matrices hypotheses = proposeModels(points, sample.points(), fit.plane, options);
  if (hypotheses.empty()) return std::nullopt;
  rank(hypotheses, all, sample, options);
  if (kind == Model::Essential) hypotheses = bestLocalMinima(hypotheses, points, fit.plane, options);

  Eigen::Matrix3d matrix = refinedOnAll(hypotheses[0], all, options.maxError);
  if (kind == Model::Fundamental && options.extents && fit.plane)
    matrix = withTypicalCameras(matrix, points, sample.points(), *fit.plane, options).value_or(matrix);
  matrix = inStandardScale(kind, matrix);
  fit.model = {kind, matrix, medianError(all.errors(matrix), options.maxError), {}};
  fit.inliers = inliersOf(matrix, points, options);
  if (fit.inliers.size() < minInliersOf(options)) return std::nullopt;
  if (!isEpipolar(kind)) fit.plane = matrix;
  if (kind == Model::Essential) {
    fit.model.pose = poseFrom(matrix, fit.inliers, options.cameras);
    fit.rivals.assign(hypotheses.begin() + 1, hypotheses.end());
    const ModelRefiner free(Model::Fundamental, sample.points());
    const double freeError =
        medianError(free.errors(refinedOnAll(matrix, free, options.maxError)), 2 * options.maxError);
    fit.residualRatio =
        (kLeastNoise + medianError(sample.errors(matrix), 2 * options.maxError)) / (kLeastNoise + freeError);
  }
  fit.model.configuration = configurationOf(fit, options);
  return fit;
}

double supportOf(const RobustFit& fit, const FitOptions& options) {
  return ModelRefiner(options.kind, fit.inliers, options.cameras)
      .support(fit.model.matrix, kJudgingShare * options.maxError);
}

}  // namespace

std::optional<RobustFit> fitRobustly(Points points, const FitOptions& options) {
  const auto isLost = [](const Correspondence& c) { return !c.a.allFinite() || !c.b.allFinite(); };
  points.erase(std::remove_if(points.begin(), points.end(), isLost), points.end());
  if (points.size() < minInliersOf(options)) return std::nullopt;
  shareOut(points);
  std::optional<RobustFit> fit = fitPinhole(points, options);
  if (!fit || !options.extents || !isEpipolar(options.kind)) return fit;

  const bool onPlane = fit->model.configuration == Configuration::Planar;
  const double gain = options.kind == Model::Essential ? distortion_gain::kCalibrated
                      : onPlane                        ? distortion_gain::kOffPlane
                                                       : distortion_gain::kUsual;
  const double k1 = estimateRadialDistortion(*fit, points, options, *options.extents, gain);
  if (k1 == 0) return fit;
  const CameraPair lenses = radialCamerasOf(*options.extents, k1);
  std::optional<RobustFit> bent = fitPinhole(undistortedPoints(points, lenses), options);
  if (!bent) return fit;
  const bool stillFlat = bent->model.configuration != Configuration::General;
  if (supportOf(*bent, options) < std::max(gain, stillFlat ? distortion_gain::kUsual : 0) * supportOf(*fit, options))
    return fit;
  bent->lenses = lenses;
  bent->model.lens = {k1, bent->model.matrix};
  if (options.kind == Model::Essential) return bent;
  // The caller knows of no lens, and will apply the matrix to the pixels as they are.
  const ModelRefiner raw(options.kind, distortedPoints(bent->inliers, lenses));
  for (const double scale : {16, 8, 4})
    bent->model.matrix = raw.refined(bent->model.matrix, scale * options.maxError, kFinalIterations).normalized();
  return bent;
}

}  // namespace affmatch::detail
