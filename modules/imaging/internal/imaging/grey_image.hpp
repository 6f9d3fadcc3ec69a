#pragma once

#include <opencv2/core/mat.hpp>

namespace affmatch::detail {

inline constexpr float kWhite = 65535;

/// An image in the one form that the algorithms see.
struct GreyImage {
  cv::Mat1w pixels;         ///< Stretched so that its values span 0 to kWhite.
  cv::Mat1b inside;         ///< Non-zero where the mask allows and the image has data; empty where that is everywhere.
  cv::Mat colour;           ///< Three channels as they came, with one pixel for each block of colourStep; or empty.
  cv::Mat1b withData = {};  ///< Zero where any band lacks its value, which `inside` is too. Empty where none does.
};

/// Structure is measured on no more than about the square of this many samples.
inline constexpr double kMaxStructureSide = 600;

/// Pixels from one sample of GreyImage::colour to the next.
int colourStep(cv::Size imageSize);

/// A signature or an icon may be one colour all over, with its picture in the alpha channel. Dark ink is then put on
/// white, and light ink on black. Any other image stays as it is.
cv::Mat withInkFromAlpha(const cv::Mat& image);

/// Takes any depth, 1 to 4 channels and any ROI. Throws std::invalid_argument for anything else, or a mask of
/// another size.
GreyImage toGreyImage(const cv::Mat& image, const cv::Mat& mask = cv::Mat());

/// The image without the pixels at which `unwanted` is set: they are masked, and filled in from their surroundings.
GreyImage without(const GreyImage& image, const cv::Mat1b& unwanted);

GreyImage mirrored(const GreyImage& image);

/// The same picture in 8 bits.
cv::Mat1b toEightBits(const cv::Mat1w& pixels);

}  // namespace affmatch::detail
