#pragma once

#include "hypotheses.hpp"

namespace affmatch::detail {

/// Sets the model's uncertainty over what the images have in common, and its pose's. These span the rivals too.
void addUncertainty(RobustFit& fit, const FitOptions& options);

/// The root mean square distance between two planar models over all that both images show, in shared pixels.
double distanceOverOverlap(const Eigen::Matrix3d& model, const Eigen::Matrix3d& reference, const FitOptions& options);

}  // namespace affmatch::detail
