#pragma once

#include <Eigen/Core>

namespace affmatch {

/// An oriented affine frame, p -> centre + axes * p, with det(axes) > 0.
/// It maps the unit circle to a region at its detection scale; the first column of `axes` is the orientation.
/// Pixel (0, 0) is the centre of the top-left pixel; x runs right and y down.
struct Frame {
  Eigen::Vector2d centre = Eigen::Vector2d::Zero();
  Eigen::Matrix2d axes = Eigen::Matrix2d::Identity();
};

/// How much larger than its frame a region is when it is compared, or written to Oxford files.
inline constexpr double kRegionMagnification = 3.0;

}  // namespace affmatch
