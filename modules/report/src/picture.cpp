#include "picture.hpp"

#include <array>
#include <opencv2/imgproc.hpp>

#include "imaging/grey_image.hpp"

namespace affmatch::detail {

Picture toPicture(const cv::Mat& image, int maxSide) {
  cv::Mat shown = image;
  if (image.type() == CV_8UC4) {
    cv::cvtColor(image, shown, cv::COLOR_BGRA2BGR);
  } else if (image.type() != CV_8UC3 || image.empty()) {
    cv::cvtColor(toEightBits(toGreyImage(image).pixels), shown, cv::COLOR_GRAY2BGR);
  }
  const double zoom = std::min(1.0, static_cast<double>(maxSide) / std::max(image.cols, image.rows));
  const cv::Size size(std::max(1, cvRound(zoom * image.cols)), std::max(1, cvRound(zoom * image.rows)));
  Picture picture{{}, {static_cast<double>(size.width) / image.cols, static_cast<double>(size.height) / image.rows}};
  cv::resize(shown, picture.pixels, size, 0, 0, cv::INTER_AREA);
  return picture;
}

cv::Scalar regionColour(int region) {
  constexpr std::array<unsigned, 10> kRgb{0xFFD60A, 0x32D7FF, 0xFF5CA8, 0x4CEB6A, 0xFF8A2B,
                                          0xB48CFF, 0x2BFFD5, 0xFF5545, 0xC8F55A, 0x6B9BFF};
  const unsigned rgb = kRgb[static_cast<std::size_t>(region) % kRgb.size()];
  return cv::Scalar(cv::Vec3d(rgb & 0xFF, rgb >> 8 & 0xFF, rgb >> 16));
}

}  // namespace affmatch::detail
