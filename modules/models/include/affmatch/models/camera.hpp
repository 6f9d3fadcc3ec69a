#pragma once

#include <Eigen/Core>
#include <array>

namespace affmatch {

/// How a lens distorts the rays, in OpenCV's terms. The default distorts none.
struct Distortion {
  /// k1, k2, p1, p2, k3, k4, k5, k6 of the radial-tangential and rational models; or k1 to k4 of a fisheye.
  std::array<double, 8> coefficients{};
  bool fisheye = false;
};

struct Camera {
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();  ///< In our pixel coordinates.
  Distortion distortion = {};
};

/// Where a pinhole camera with the same matrix would see the pixel. Not finite where it could not, as from 90 degrees
/// off the axis.
Eigen::Vector2d undistorted(const Eigen::Vector2d& pixel, const Camera& camera);

/// The inverse.
Eigen::Vector2d distorted(const Eigen::Vector2d& pixel, const Camera& camera);

}  // namespace affmatch
