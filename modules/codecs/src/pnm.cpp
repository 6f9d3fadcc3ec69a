#include <charconv>
#include <opencv2/imgproc.hpp>

#include "codecs/codecs.hpp"

namespace affmatch::detail {
namespace {

constexpr std::uint32_t kMaxSample = 0xFFFF;

void skipBlanksAndComments(std::string_view& rest) {
  while (!rest.empty() && (rest[0] == '#' || (rest[0] > 0 && rest[0] <= ' '))) {
    rest.remove_prefix(rest[0] == '#' ? std::min(rest.find_first_of("\r\n"), rest.size()) : 1);
  }
  if (rest.empty()) throw std::runtime_error(kCutOff);
}

std::uint32_t takeNumber(std::string_view& rest, std::size_t maxDigits = std::string_view::npos) {
  skipBlanksAndComments(rest);
  std::uint32_t value = 0;
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + std::min(rest.size(), maxDigits), value);
  if (error != std::errc()) throw std::runtime_error("broken PNM: a number is missing or too large");
  rest.remove_prefix(end - rest.data());
  return value;
}

/// Fills the image, whose samples are of type T, with next() in reading order.
template <class T, class Next>
void fillSamples(cv::Mat& image, const Next& next) {
  std::generate_n(image.ptr<T>(), image.total() * image.channels(), [&] { return cv::saturate_cast<T>(next()); });
}

}  // namespace

/// P1 to P3 are bits, grey and colour as text; P4 to P6 are the same in binary.
StoredImage decodePnm(std::string_view bytes, const ReadImageOptions& options) {
  const int kind = bytes[1] - '1';
  const bool text = kind < 3;
  const bool bits = kind % 3 == 0;
  const int channels = kind % 3 == 2 ? 3 : 1;
  bytes.remove_prefix(2);
  const std::uint32_t width = takeNumber(bytes);
  const cv::Size size = checkedSize(width, takeNumber(bytes), options);
  const std::uint32_t white = bits ? 1 : takeNumber(bytes);
  if (white == 0 || white > kMaxSample) throw std::runtime_error("broken PNM: its white level is not from 1 to 65535");

  const std::size_t sampleBytes = white > 0xFF && !text ? 2 : 1;
  const std::size_t rowBytes = bits && !text ? (width + 7) / 8 : sampleBytes * channels * width;
  const std::size_t dataBytes = rowBytes * size.height;
  if (bytes.size() <= dataBytes) throw std::runtime_error(kCutOff);
  bytes.remove_prefix(bytes.substr(0, 2) == "\r\n" && bytes.size() == dataBytes + 2 ? 2 : 1);

  cv::Mat pixels(size, CV_MAKETYPE(white > 0xFF ? CV_16U : CV_8U, channels));
  const auto* data = reinterpret_cast<const uchar*>(bytes.data());
  std::size_t i = 0;
  if (bits && text) {
    fillSamples<uchar>(pixels, [&] { return takeNumber(bytes, 1) == 0 ? 0xFF : 0; });
  } else if (bits) {
    fillSamples<uchar>(pixels, [&] {
      const std::size_t x = i % width;
      return (data[i++ / width * rowBytes + x / 8] & (0x80 >> x % 8)) == 0 ? 0xFF : 0;
    });
  } else if (text) {
    const auto next = [&] { return takeNumber(bytes); };
    white > 0xFF ? fillSamples<ushort>(pixels, next) : fillSamples<uchar>(pixels, next);
  } else if (sampleBytes == 2) {
    fillSamples<ushort>(pixels, [&] {
      i += 2;
      return data[i - 2] << 8 | data[i - 1];
    });
  } else {
    std::copy_n(data, dataBytes, pixels.data);
  }
  if (channels == 3) cv::cvtColor(pixels, pixels, cv::COLOR_RGB2BGR);
  return {{pixels}};
}

}  // namespace affmatch::detail
