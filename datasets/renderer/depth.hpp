#pragma once

#include <Eigen/Core>
#include <opencv2/core/mat.hpp>
#include <vector>

/// Scenes in depth, made of flat pictures that hide each other. x runs right, y down and z away, in metres.
namespace affmatch::scenes {

/// A picture on a parallelogram.
struct Board {
  cv::Mat3b picture;
  Eigen::Vector3d corner;  ///< The top left one.
  Eigen::Vector3d across;  ///< From there to the top right one.
  Eigen::Vector3d down;
};

using Boards = std::vector<Board>;

/// It faces a camera that looks along z.
Board upright(const cv::Mat3b& picture, const Eigen::Vector3d& middle, double width);

/// A pinhole camera with its principal point in the middle.
struct Viewpoint {
  cv::Size size;
  double focalLength = 0;  ///< Pixels.
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  Eigen::Vector3d target = Eigen::Vector3d::UnitZ();  ///< What it looks at.

  Eigen::Matrix3d matrix() const;
  /// From the scene's axes to the camera's.
  Eigen::Matrix3d rotation() const;
};

cv::Mat3b photograph(const Boards& boards, const Viewpoint& view, const cv::Vec3b& sky = {128, 128, 128});

/// Where each pixel of one view lies in another. NaN where it shows the sky, or is hidden or outside there.
cv::Mat2f truePlaces(const Boards& boards, const Viewpoint& from, const Viewpoint& to);

}  // namespace affmatch::scenes
