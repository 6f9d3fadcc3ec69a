#pragma once

#include <opencv2/core/mat.hpp>

namespace affmatch::detail {

inline constexpr float kWhite = 65535;

/// An image in the one form that the algorithms see.
struct GreyImage {
  cv::Mat1w pixels;  ///< Stretched so that its values span 0 to kWhite.
  cv::Mat1b inside;  ///< Non-zero where the mask allows and the image has data; empty where that is everywhere.
};

/// Takes any depth, 1 to 4 channels and any ROI. Throws std::invalid_argument for anything else, or a mask of
/// another size.
GreyImage toGreyImage(const cv::Mat& image, const cv::Mat& mask = cv::Mat());

/// The same picture in 8 bits.
cv::Mat1b toEightBits(const cv::Mat1w& pixels);

}  // namespace affmatch::detail
