// Closed formulas for the focal length fail where the optical axes meet, as they nearly always do. So this minimises
// the cost of the best pose over the focal length, and reads the uncertainty off that profile.
#include "focal_lengths.hpp"

#include "local_minima.hpp"
#include "poses.hpp"
#include "robust_fit.hpp"
#include "typical_cameras.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kProfilePoints = 300;
constexpr double kOffCentre = 0.005;    // of the diagonal, by which a principal point is usually off the middle
constexpr double kTwoCamerasNats = 20;  // by which two focal lengths must fit better than one

/// Focal lengths are logarithms, over the usual one.
struct Minimum {
  double at = 0;
  double cost = INFINITY;
  double spread = 0;  ///< The standard deviation of `at`.
};

/// Scans from -reach to reach, and then narrows in on the lowest cost.
template <class Cost>
Minimum minimised(double reach, const Cost& costAt) {
  constexpr double kScanStep = 0.2;
  constexpr int kHalvings = 5;
  constexpr double kRuledOut = 3;  // standard deviations
  std::vector<Minimum> tried;
  Minimum best;
  const auto tryAt = [&](double at) {
    tried.push_back({at, costAt(at)});
    if (tried.back().cost < best.cost) best = tried.back();
  };
  for (long i = -std::lround(reach / kScanStep); i <= std::lround(reach / kScanStep); ++i)
    tryAt(static_cast<double>(i) * kScanStep);
  for (int halving = 1; halving <= kHalvings; ++halving) {
    for (const double at : {best.at - std::ldexp(kScanStep, -halving), best.at + std::ldexp(kScanStep, -halving)})
      tryAt(at);
  }
  // The widest parabola under the costs. The loss levels off far away, so only a deep minimum there counts.
  for (const Minimum& other : tried) {
    const double distance = std::abs(other.at - best.at),
                 deviations = std::sqrt(std::max(1.0, 2 * (other.cost - best.cost)));
    if (distance < kScanStep / 4 || deviations < kRuledOut) best.spread = std::max(best.spread, distance / deviations);
  }
  return best;
}

class FocalProfile {
 public:
  FocalProfile(const RobustFit& fit, const FitOptions& options)
      : options_(options),
        start_(fit.model.lens ? fit.model.lens->matrix : fit.model.matrix),
        points_(sampleOf(fit.inliers, kProfilePoints, 0)),
        noise_(std::max(kLeastNoise, fit.model.medianError)) {
    for (Correspondence& c : points_)
      c.share = std::min(1.0, c.share * static_cast<double>(fit.inliers.size()) / static_cast<double>(points_.size()));
  }

  /// `common` is the mean of the two focal lengths, and `difference` half of B's minus A's.
  CameraPair camerasAt(double common, double difference, const Eigen::Vector2d& offCentre = {0, 0}) const {
    const auto cameraOf = [&](const Box& extent, double focal) {
      Camera camera = typicalCamera(extent, focal);
      camera.matrix.topRightCorner<2, 1>() += offCentre * (extent.max - extent.min).norm();
      return camera;
    };
    return {cameraOf((*options_.extents)[0], common - difference),
            cameraOf((*options_.extents)[1], common + difference)};
  }

  Eigen::Matrix3d bestFor(const CameraPair& cameras) const {
    const Estimator estimator(Model::Essential, points_, cameras);
    Eigen::Matrix3d matrix = start_;
    for (const double scale : kNarrowingScales)
      matrix = estimator.refined(matrix, scale * options_.maxError, kLocalIterations);
    return matrix;
  }
  RelativePose poseFor(const CameraPair& cameras) const { return poseFrom(bestFor(cameras), points_, cameras); }

  /// In nats, tempered for the errors that are not random.
  double costOf(const Eigen::Matrix3d& matrix) const {
    return negativeLogLikelihood(matrix, points_, noise_, options_) / kSystematicError;
  }
  double freeCost() const { return costOf(start_); }

  Minimum commonFor(double difference, const Eigen::Vector2d& offCentre = {0, 0}) const {
    constexpr double kReach = 1.6;
    return minimised(kReach, [&](double common) {
      return costOf(bestFor(camerasAt(common, difference, offCentre))) + square(common / kFocalSpread) / 2;
    });
  }

 private:
  const FitOptions& options_;
  Eigen::Matrix3d start_;
  Points points_;
  double noise_;
};

}  // namespace

std::optional<RobustFit> fitWithFocalLengths(const RobustFit& fundamental, const Points& points, FitOptions options) {
  const FocalProfile profile(fundamental, options);
  Minimum common = profile.commonFor(0), difference;
  const auto& [extentA, extentB] = *options.extents;
  const bool oneSize = (extentA.max - extentA.min).norm() == (extentB.max - extentB.min).norm();
  if (!oneSize || common.cost > profile.freeCost() + kTwoCamerasNats) {
    const Minimum two =
        minimised(2 * kFocalSpread, [&](double at) { return profile.commonFor(at).cost + square(at / kFocalSpread); });
    if (!oneSize || common.cost > two.cost + kTwoCamerasNats)
      std::tie(common, difference) = std::pair(profile.commonFor(two.at), two);
  }
  // What the pose and the focal length would be if the estimate, or the principal point, were off as far as is usual.
  const CameraPair best = profile.camerasAt(common.at, difference.at);
  std::vector<CameraPair> others{
      profile.camerasAt(common.at + common.spread, difference.at),
      profile.camerasAt(profile.commonFor(difference.at + difference.spread).at, difference.at + difference.spread)};
  for (const Eigen::Vector2d& offCentre : {Eigen::Vector2d(kOffCentre, 0), Eigen::Vector2d(0, kOffCentre)})
    others.push_back(profile.camerasAt(profile.commonFor(difference.at, offCentre).at, difference.at, offCentre));

  std::tie(options.kind, options.cameras, options.initial) = std::tuple(Model::Essential, best, profile.bestFor(best));
  std::optional<RobustFit> fit = fitRobustly(points, options);
  if (!fit || !fit->model.pose) return std::nullopt;
  RelativePose& pose = *fit->model.pose;
  const RelativePose usual = profile.poseFor(best);
  double uncertainty = 0;
  for (const CameraPair& other : others) {
    const RelativePose moved = profile.poseFor(other);
    uncertainty = std::hypot(uncertainty, std::max(std::abs(std::log(other.a.matrix(0, 0) / best.a.matrix(0, 0))),
                                                   std::abs(std::log(other.b.matrix(0, 0) / best.b.matrix(0, 0)))));
    pose.rotationUncertainty = std::hypot(pose.rotationUncertainty, degreesBetween(usual.rotation, moved.rotation));
    pose.translationUncertainty =
        std::hypot(pose.translationUncertainty, degreesBetween(usual.translation, moved.translation));
  }
  // One plane, or a rotation, fits any focal length.
  if (fundamental.model.configuration != Configuration::General) uncertainty = std::max(uncertainty, kFocalSpread);
  fit->model.intrinsics = {best.a.matrix, best.b.matrix, uncertainty};
  for (FittedModel& rival : fit->rivals) rival.intrinsics = fit->model.intrinsics;
  return fit;
}

}  // namespace affmatch::detail
