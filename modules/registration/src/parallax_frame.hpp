#pragma once

#include <optional>

#include "affmatch/matching/result.hpp"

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

/// The fundamental matrix that nearly all matches fit, if there is one. A sample of those that do is then left.
/// `maxError` is as MatchOptions::maxModelError.
std::optional<FittedModel> rigidMotionOf(std::vector<Match>& matches, double maxError = 0);

/// Empty unless one rigid motion binds the matches, and they show depth. `side` is the fixed image's mean one.
std::optional<ParallaxFrame> parallaxFrameOf(std::vector<Match> matches, double side);

}  // namespace affmatch::detail
