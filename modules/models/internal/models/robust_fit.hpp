#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "affmatch/geometry/ellipse.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {

struct FitOptions {
  Model kind = Model::None;
  double maxError = 0;      ///< Shared pixels.
  CameraPair cameras = {};  ///< These matter only to Model::Essential. The points must be undistorted already.
  /// Of the two images. Given these, an epipolar fit also looks for a lens's distortion.
  std::optional<std::array<Box, 2>> extents = std::nullopt;
  std::uint64_t seed = 0;
  /// Whether as few points as determine the model will do. Otherwise it needs 8 inliers.
  bool fromFewPoints = false;
};

struct RobustFit {
  FittedModel model;
  /// Other poses that the matches do not rule out, as a plane's second.
  std::vector<Eigen::Matrix3d> rivals;
  std::vector<Correspondence> inliers;
  std::optional<Eigen::Matrix3d> plane = std::nullopt;  ///< The homography that most inliers fit.
  /// Only where the model has a lens. The rivals, the inliers and the plane are then undistorted by these.
  CameraPair lenses = {};
  /// A pose's median error over that of a free fundamental matrix. Well above 1, the intrinsics are wrong.
  double residualRatio = 1;
};

/// Empty where too few points fit any model. The model's uncertainty is left to `assessed`.
std::optional<RobustFit> fitRobustly(std::vector<Correspondence> points, const FitOptions& options);

/// The cameras that FittedLens describes, for images of these extents.
CameraPair radialCamerasOf(const std::array<Box, 2>& extents, double k1);

/// The fit's rivals, each with its pose.
std::vector<FittedModel> rivalModels(const RobustFit& fit, const FitOptions& options);

/// The model with its uncertainty over what images of these extents have in common.
FittedModel assessed(const RobustFit& fit, const FitOptions& options, const Box& extentA, const Box& extentB);

}  // namespace affmatch::detail
