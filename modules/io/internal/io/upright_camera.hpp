#pragma once

#include <opencv2/core/types.hpp>

#include "affmatch/models/camera.hpp"

/// Orientations are EXIF's, from 1 to 8.
namespace affmatch::detail {

inline bool swapsSides(int orientation) { return orientation >= 5; }

/// The orientation that undoes this one.
inline int undoing(int orientation) { return orientation == 6 || orientation == 8 ? 14 - orientation : orientation; }

/// The camera of an image of `size` pixels, once that is turned upright. The camera's axes turn with it.
inline Camera uprightCamera(Camera camera, cv::Size2d size, int orientation) {
  if (orientation < 2 || orientation > 8) return camera;
  Eigen::Matrix3d turn = Eigen::Matrix3d::Identity();
  if (swapsSides(orientation)) turn.row(0).swap(turn.row(1));
  const int flips = (orientation - 1) % 4;  // none, x, both, y
  if (flips == 1 || flips == 2) turn.row(0) *= -1;
  if (flips >= 2) turn.row(1) *= -1;
  Eigen::Matrix3d pixels = turn;
  pixels.col(2) -= turn.cwiseMin(0) * Eigen::Vector3d(size.width - 1, size.height - 1, 0);
  camera.matrix = pixels * camera.matrix * turn.transpose();
  if (camera.distortion.fisheye) return camera;
  auto& k = camera.distortion.coefficients;
  const Eigen::Vector2d tangential = turn.topLeftCorner<2, 2>() * Eigen::Vector2d(k[3], k[2]);
  k[3] = tangential.x();
  k[2] = tangential.y();
  return camera;
}

}  // namespace affmatch::detail
