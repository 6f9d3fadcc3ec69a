#include "picture.hpp"

#include <array>
#include <opencv2/imgproc.hpp>

#include "codecs/codecs.hpp"
#include "imaging/grey_image.hpp"

namespace affmatch::detail {

namespace {

std::string toBase64(std::string_view bytes) {
  constexpr std::string_view kAlphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - i);
    unsigned group = 0;
    for (std::size_t k = 0; k < 3; ++k) group = group << 8 | (k < count ? static_cast<unsigned char>(bytes[i + k]) : 0);
    for (std::size_t k = 0; k < 4; ++k) text += k <= count ? kAlphabet[group >> (18 - 6 * k) & 63] : '=';
  }
  return text;
}

}  // namespace

Picture toPicture(const cv::Mat& image, int maxSide) {
  cv::Mat shown = image;
  if (image.type() == CV_8UC4 && withInkFromAlpha(image).channels() == 4) {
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

std::string toDataUrl(const cv::Mat& picture) {
  if (picture.channels() == 4) return "data:image/png;base64," + toBase64(encodePng(picture));
  return "data:image/jpeg;base64," + toBase64(encodeJpeg(picture));
}

cv::Scalar regionColour(int region) {
  constexpr std::array<unsigned, 10> kRgb{0xFFD60A, 0x32D7FF, 0xFF5CA8, 0x4CEB6A, 0xFF8A2B,
                                          0xB48CFF, 0x2BFFD5, 0xFF5545, 0xC8F55A, 0x6B9BFF};
  const unsigned rgb = kRgb[static_cast<std::size_t>(region) % kRgb.size()];
  return cv::Scalar(cv::Vec3d(rgb & 0xFF, rgb >> 8 & 0xFF, rgb >> 16));
}

}  // namespace affmatch::detail
