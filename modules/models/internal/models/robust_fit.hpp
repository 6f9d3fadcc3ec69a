#pragma once

#include <optional>
#include <vector>

#include "models/residuals.hpp"

namespace affmatch::detail {

struct FitOptions {
  Model kind = Model::None;
  double maxError = 0;  ///< Shared pixels.
  /// These matter only to Model::Essential.
  Eigen::Matrix3d cameraA = Eigen::Matrix3d::Identity();
  Eigen::Matrix3d cameraB = Eigen::Matrix3d::Identity();
};

/// Empty where too few points obey any model.
std::optional<FittedModel> fitRobustly(const std::vector<Correspondence>& points, const FitOptions& options);

}  // namespace affmatch::detail
