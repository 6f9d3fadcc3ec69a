#pragma once

#include <cstdint>

#include "affmatch/geometry/ellipse.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {

/// The estimated inlier threshold goes up to this many shared pixels. Points that were clicked are as far off.
inline constexpr double kMaxThreshold = 12;
/// What lies nearer to a model than this many shared pixels is its own noise or relief, and not another motion.
inline constexpr double kOtherMotionError = 6;

struct FitOptions {
  Model kind = Model::None;
  double maxError = 0;      ///< The inlier threshold, in shared pixels.
  CameraPair cameras = {};  ///< These matter only to Model::Essential. The points must be undistorted already.
  std::optional<std::array<Box, 2>> extents = std::nullopt;  ///< Of the two images. By default, those of the points.
  std::uint64_t seed = 0;
  bool usualCameras = false;  ///< Whether the extents are whole photographs, whose lens may have an unknown distortion.
  /// Tentative correspondences come best first, and any may be false: only their agreement on a model speaks for them.
  /// The others have been verified, in regions.
  bool tentative = false;
  bool estimatesThreshold = false;  ///< For tentative ones. `maxError` is then the least threshold.
  std::optional<Eigen::Matrix3d> initial = std::nullopt;  ///< It competes with the sampled models.
  int maxSamples = 3000;
  bool estimatesFocalLengths = false;  ///< For Model::Essential, in place of `cameras`.
  /// A fit to most of these verified points. It is refined in place of sampling anew, and still meets its competitors.
  std::optional<Eigen::Matrix3d> previous = std::nullopt;
};

/// One model, with its uncertainty.
struct RobustFit {
  FittedModel model;
  std::vector<FittedModel> rivals;  ///< Other poses that the points do not rule out, as a plane's second.
  Points inliers;
  std::optional<Eigen::Matrix3d> plane = std::nullopt;  ///< The homography that most inliers fit.
  /// Only where the model has a lens. The rivals, the inliers and the plane are then undistorted by these.
  CameraPair lenses = {};
  /// A pose's median error over that of a free fundamental matrix. Well above 1, the intrinsics are wrong.
  double residualRatio = 1;
  double evidence = 0;  ///< Of tentative points: minus the log of the number of false alarms, in nats.
  /// Of verified points: the best other pose, even if they rule it out. Matches that one pose has selected cannot
  /// confirm it, so further ones must be sought under both.
  std::optional<Eigen::Matrix3d> runnerUp = std::nullopt;
};

/// A surface for which the requested model is too simple.
struct GeneralSurface {
  std::optional<RobustFit> plane;  ///< Empty if no homography explains it either.
  Points points;
  FittedModel bestFit;  ///< The requested model, by least squares. Its uncertainty covers its error.
};

struct TwoViewGeometry {
  std::optional<RobustFit> fit;  ///< Empty where too few points fit, or no more than would by chance.
  std::optional<GeneralSurface> general;
  bool collinear = false;  ///< Whether the points that fit, or else all, lie on a line and so determine no such model.
  /// Only tentative points have these two. Verified ones keep their orientation, and their regions tell motions apart.
  std::optional<RobustFit> reflection;    ///< A homography that reverses orientation, where the model cannot.
  std::optional<RobustFit> secondMotion;  ///< Among the outliers, with comparable evidence.
};

/// The cameras that FittedLens describes, for images of these extents.
CameraPair radialCamerasOf(const std::array<Box, 2>& extents, double k1);

/// Fits the options' model robustly, and compares it with its competitors.
TwoViewGeometry estimateTwoViewGeometry(Points points, FitOptions options);

}  // namespace affmatch::detail
