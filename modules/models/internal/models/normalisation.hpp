#pragma once

#include "affmatch/geometry/ellipse.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {

/// The box around one side's points, without those that lie far from most others. There must be some.
Box robustExtentOf(const Points& points, Eigen::Vector2d Correspondence::*side);

/// What stands for a pixel among coordinates of any unit: the unit itself if the extent is then as large as an image,
/// and otherwise the nearest length for which it is.
double nominalPixelOf(const Box& extent);

/// The similarity that takes `origin` to 0, and `length` to 1.
Eigen::Matrix3d normalisationBy(const Eigen::Vector2d& origin, double length);

/// The same model on other coordinates, which `fromA` and `fromB` take to those that it has.
Eigen::Matrix3d pulledBack(Model kind, const Eigen::Matrix3d& matrix, const Eigen::Matrix3d& fromA,
                           const Eigen::Matrix3d& fromB);

}  // namespace affmatch::detail
