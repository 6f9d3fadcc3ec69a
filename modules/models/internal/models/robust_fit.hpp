#pragma once

#include <optional>
#include <vector>

#include "affmatch/geometry/ellipse.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {

struct FitOptions {
  Model kind = Model::None;
  double maxError = 0;      ///< Shared pixels.
  CameraPair cameras = {};  ///< These matter only to Model::Essential. The points must be undistorted already.
};

struct RobustFit {
  FittedModel model;
  /// Other poses that the matches do not rule out, as a plane's second.
  std::vector<Eigen::Matrix3d> rivals;
  std::vector<Correspondence> inliers;
};

/// Empty where too few points obey any model. The model's configuration and uncertainty are left to `assessed`.
std::optional<RobustFit> fitRobustly(std::vector<Correspondence> points, const FitOptions& options);

/// The model with its configuration, and its uncertainty over what images of these extents have in common.
FittedModel assessed(const RobustFit& fit, const FitOptions& options, const Box& extentA, const Box& extentB);

}  // namespace affmatch::detail
