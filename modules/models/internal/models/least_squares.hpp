#pragma once

#include "models/robust_fit.hpp"

namespace affmatch::detail {

/// The planar model that fits all points best, outliers or not, with their median error.
FittedModel leastSquaresFit(Model kind, const std::vector<Correspondence>& points);

double meanError(const FittedModel& model, const std::vector<Correspondence>& points);

/// The root mean square distance between two planar models over all that both images show, in shared pixels.
double distanceOverOverlap(const Eigen::Matrix3d& model, const Eigen::Matrix3d& reference, const Box& extentA,
                           const Box& extentB);

}  // namespace affmatch::detail
