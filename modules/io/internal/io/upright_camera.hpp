#pragma once

#include "affmatch/models/camera.hpp"
#include "codecs/codecs.hpp"
// This must follow Eigen.
#include <opencv2/core/eigen.hpp>

/// Orientations are EXIF's, from 1 to 8.
namespace affmatch::detail {

inline bool swapsSides(int orientation) { return orientation >= 5; }

/// The orientation that undoes this one.
inline int undoing(int orientation) { return orientation == 6 || orientation == 8 ? 14 - orientation : orientation; }

/// The camera of an image of `size` pixels, once that is turned upright. The camera's axes turn with it.
inline Camera uprightCamera(Camera camera, cv::Size2d size, int orientation) {
  Eigen::Matrix3d pixels;
  cv::cv2eigen(toUpright(size, orientation), pixels);
  Eigen::Matrix3d turn = pixels;
  turn.topRightCorner<2, 1>().setZero();
  camera.matrix = pixels * camera.matrix * turn.transpose();
  if (camera.distortion.fisheye) return camera;
  auto& k = camera.distortion.coefficients;
  const Eigen::Vector2d tangential = turn.topLeftCorner<2, 2>() * Eigen::Vector2d(k[3], k[2]);
  k[3] = tangential.x();
  k[2] = tangential.y();
  return camera;
}

}  // namespace affmatch::detail
