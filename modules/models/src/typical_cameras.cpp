#include "typical_cameras.hpp"

#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "configuration.hpp"
#include "local_minima.hpp"
#include "radial_distortion.hpp"

namespace affmatch::detail {
namespace {

constexpr double kUsualFocal = 0.8;                                            // diagonals
constexpr double kFocalSpread = 0.4;                                           // of its logarithm
constexpr std::array kTriedFocals{-1.6, -1.0, -0.5, 0.0, 0.5, 1.0, 1.6, 2.4};  // spreads from the usual
constexpr double kUsualNats = 6;                  // by which two more free numbers may well fit better
constexpr double kSufficientDepth = 15;           // observations off the plane, which fix the epipoles by themselves
constexpr std::array kNarrowing{50.0, 4.0, 1.5};  // times the largest error
constexpr std::size_t kFewPoints = 120;

CameraPair typicalCameras(const std::array<Box, 2>& extents, double spreads) {
  CameraPair cameras = radialCamerasOf(extents, 0);  // whose focal length is half a diagonal
  for (Camera* camera : {&cameras.a, &cameras.b})
    camera->matrix.diagonal().head<2>() *= 2 * kUsualFocal * std::exp(kFocalSpread * spreads);
  return cameras;
}

}  // namespace

std::optional<Eigen::Matrix3d> withTypicalCameras(const Eigen::Matrix3d& free, const Points& points,
                                                  const Points& sample, const Eigen::Matrix3d& plane,
                                                  const FitOptions& options) {
  const Points inliers = inliersOf(free, points, options);
  if (inliers.size() < kMinMatches ||
      observationsOff(plane, inliers, kMinParallax * options.maxError) > kSufficientDepth)
    return std::nullopt;
  const Points few = sampleOf(inliers, kFewPoints, 0);
  const double noise =
      std::max(kLeastNoise, medianError(Estimator(Model::Fundamental, few).errors(free), options.maxError));

  using Trial = std::pair<double, Eigen::Matrix3d>;
  std::vector<Trial> trials(kTriedFocals.size(), {INFINITY, free});
  parallelFor(trials.size(), 1, [&](std::size_t i) {
    const FitOptions pose{Model::Essential, options.maxError, typicalCameras(*options.extents, kTriedFocals[i])};
    Matrices starts{free};
    addPosesOfPlane(plane, pose.cameras, starts);
    const Estimator rough(pose.kind, few, pose.cameras), fine(pose.kind, sample, pose.cameras);
    for (Eigen::Matrix3d matrix : starts) {
      for (const double scale : kNarrowing) matrix = rough.refined(matrix, scale * pose.maxError, kLocalIterations);
      matrix = fine.refined(matrix, std::min(kFinalScaleInMedians * noise, 2 * pose.maxError), kLocalIterations);
      const double cost =
          negativeLogLikelihood(matrix, inliersOf(matrix, points, pose), noise, pose) + square(kTriedFocals[i]) / 2;
      if (cost < trials[i].first) trials[i] = {cost, matrix};
    }
  });
  const Trial& best =
      *std::min_element(trials.begin(), trials.end(), [](const Trial& p, const Trial& q) { return p.first < q.first; });
  if (!(best.first < negativeLogLikelihood(free, inliers, noise, options) + kUsualNats)) return std::nullopt;
  return best.second;
}

}  // namespace affmatch::detail
