#pragma once

#include <optional>

#include "rigid_motion.hpp"

namespace affmatch::detail {

/// A rigid scene as a plane and the parallax from it. The moving image is warped onto the fixed one by the plane's
/// homography. Each point then lies on the line through its own place and the epipole, whatever the baseline.
struct ParallaxFrame {
  Eigen::Matrix3d plane;    ///< From the fixed image's pixels to the moving one's.
  Eigen::Vector3d epipole;  ///< In the fixed image's pixels.
  double least = 0;         ///< The range of the parallax, in those pixels.
  double most = 0;
  bool narrow =
      false;  ///< Whether nearly all surfaces look alike in the two images, once they are warped onto each other.

  /// The unit vector along which a point's parallax is counted.
  Eigen::Vector2d directionAt(const Eigen::Vector2d& point) const {
    return (epipole.head<2>() - epipole.z() * point).normalized();
  }
  double parallaxOf(const Match& match) const;
};

/// Empty unless nearly all matches follow the motion, and they show depth. `side` is the fixed image's mean one.
std::optional<ParallaxFrame> parallaxFrameOf(const RigidMotion& motion, double side);

}  // namespace affmatch::detail
