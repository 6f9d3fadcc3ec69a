#include "typical_cameras.hpp"

#include "base/numeric.hpp"
#include "configuration.hpp"
#include "local_minima.hpp"
#include "radial_distortion.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kUsualFocal = 0.8;                                            // diagonals
constexpr std::array kTriedFocals{-1.6, -1.0, -0.5, 0.0, 0.5, 1.0, 1.6, 2.4};  // spreads from the usual
constexpr double kUsualNats = 6;         // by which two more free numbers may well fit better
constexpr double kSufficientDepth = 15;  // observations off the plane, which fix the epipoles by themselves
constexpr std::size_t kFewPoints = 120;

}  // namespace

Camera typicalCamera(const Box& extent, double logFactor) {
  Camera camera = radialCamerasOf({extent, extent}, 0).a;  // whose focal length is half a diagonal
  camera.matrix.diagonal().head<2>() *= 2 * kUsualFocal * std::exp(logFactor);
  return camera;
}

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
    const auto cameraOf = [&](int side) {
      return typicalCamera((*options.extents)[side], kFocalSpread * kTriedFocals[i]);
    };
    const FitOptions pose{Model::Essential, options.maxError, {cameraOf(0), cameraOf(1)}};
    Matrices starts{free};
    addPosesOfPlane(plane, pose.cameras, starts);
    const Estimator rough(pose.kind, few, pose.cameras), fine(pose.kind, sample, pose.cameras);
    for (Eigen::Matrix3d matrix : starts) {
      for (const double scale : kNarrowingScales)
        matrix = rough.refined(matrix, scale * pose.maxError, kLocalIterations);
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
