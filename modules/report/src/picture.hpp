#pragma once

#include <opencv2/core/mat.hpp>

namespace affmatch::detail {

/// An image as it is shown.
struct Picture {
  cv::Mat3b pixels;
  cv::Vec2d scale;  ///< The picture's pixels over the image's, along x and y.
};

/// 8-bit BGR, with the longer side at most `maxSide` pixels. Other depths are stretched to their range, in grey.
Picture toPicture(const cv::Mat& image, int maxSide);

/// Bright and well apart, in BGR.
cv::Scalar regionColour(int region);

}  // namespace affmatch::detail
