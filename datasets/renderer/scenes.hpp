#pragma once

#include <Eigen/Core>
#include <functional>
#include <opencv2/core/mat.hpp>

/// Synthetic images with known geometry, for the sample, the tests and the benchmarks.
namespace affmatch::scenes {

/// A colourful collage of shapes and letters at all scales. Different seeds give unrelated pictures.
cv::Mat3b poster(cv::Size size, int seed);

/// Squares of `side` pixels.
cv::Mat1b chessboard(cv::Size size, int side);

/// About the centres of the two images: squeezes x by `tilt`, then zooms, and turns by `radians`.
Eigen::Matrix3d viewChange(cv::Size from, cv::Size to, double radians, double zoom, double tilt = 1);

/// Paints `image` onto `canvas` through a homography, without aliasing.
void paint(const cv::Mat& image, const Eigen::Matrix3d& homography, cv::Mat& canvas);

/// The same, onto plain grey.
cv::Mat warped(const cv::Mat& image, const Eigen::Matrix3d& homography, cv::Size size);

/// Each pixel (x, y) of the result shows `image` at from(x, y).
cv::Mat bent(const cv::Mat& image, const std::function<Eigen::Vector2d(double, double)>& from);

}  // namespace affmatch::scenes
