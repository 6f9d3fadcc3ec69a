#pragma once

#include <opencv2/core/mat.hpp>
#include <string>

namespace affmatch::detail {

/// An image as it is shown.
struct Picture {
  cv::Mat3b pixels;
  cv::Vec2d scale;  ///< The picture's pixels over the image's, along x and y.
};

/// 8-bit BGR, with the longer side at most `maxSide` pixels. Other depths are stretched to their range, in grey.
Picture toPicture(const cv::Mat& image, int maxSide);

inline constexpr int kMaxPageSide = 2400;  ///< Pixels, of an image in a page.

/// A JPEG, or for an image with alpha a PNG, as a page can embed it.
std::string toDataUrl(const cv::Mat& picture);

/// Bright and well apart, in BGR.
cv::Scalar regionColour(int region);

}  // namespace affmatch::detail
