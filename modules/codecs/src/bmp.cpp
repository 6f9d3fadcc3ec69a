// BMP has no library of its own, and the general ones each leave out some of its forms.
#include <array>
#include <cstdlib>
#include <opencv2/imgproc.hpp>

#include "codecs/codecs.hpp"

namespace affmatch::detail {
namespace {

// Byte offsets in the file.
constexpr std::size_t kDataOffsetAt = 10;
constexpr std::size_t kHeaderAt = 14;
constexpr std::size_t kWidthAt = 18;
constexpr std::size_t kCompressionAt = 30;
constexpr std::size_t kMasksAt = 54;

constexpr std::uint32_t kOs2HeaderBytes = 12;  // with 16-bit sides, and palette entries of 3 bytes
constexpr std::uint32_t kAlphaHeaderBytes = 56;

enum Compression : std::uint32_t { None, RunsOf8, RunsOf4, BitFields, AlphaBitFields = 6 };

std::uint32_t littleEndian(std::string_view bytes, std::size_t at, std::size_t count = 4) {
  if (at + count > bytes.size()) throw std::runtime_error(kCutOff);
  std::uint32_t value = 0;
  for (std::size_t i = count; i-- > 0;) value = value << 8 | static_cast<uchar>(bytes[at + i]);
  return value;
}

/// Palette indices or packed colours, in the file's order of rows.
cv::Mat1i plainValues(std::string_view data, cv::Size size, std::size_t bits) {
  const std::size_t rowBytes = (size.width * bits + 31) / 32 * 4;
  if (rowBytes * size.height > data.size()) throw std::runtime_error(kCutOff);
  cv::Mat1i values(size);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const std::uint32_t word = littleEndian(data, y * rowBytes + x * bits / 8, (bits + 7) / 8);
      values(y, x) = static_cast<int>(bits >= 8 ? word : word >> (8 - bits - x * bits % 8) & ((1U << bits) - 1));
    }
  }
  return values;
}

cv::Mat1i runLengthValues(std::string_view data, cv::Size size, std::size_t bits) {
  enum Escape { EndOfRow, EndOfImage, Jump };
  cv::Mat1i values(size, 0);
  cv::Point2l at;
  std::size_t position = 0;
  const auto next = [&] { return static_cast<int>(littleEndian(data, position++, 1)); };
  const auto put = [&](int byte, int i) {
    if (at.x < size.width)
      values(static_cast<int>(at.y), static_cast<int>(at.x)) = bits == 8 ? byte : (i % 2 == 0 ? byte >> 4 : byte & 0xF);
    ++at.x;
  };
  while (at.y < size.height) {
    const int count = next();
    const int code = next();
    for (int i = 0; i < count; ++i) put(code, i);
    if (count > 0) continue;
    if (code == EndOfImage) break;
    if (code == EndOfRow) {
      at = {0, at.y + 1};
    } else if (code == Jump) {
      at.x += next();
      at.y += next();
    } else {  // so many pixels follow as they are
      for (int i = 0, byte = 0; i < code; ++i) put(byte = bits == 8 || i % 2 == 0 ? next() : byte, i);
      position += position % 2;
    }
  }
  return values;
}

/// Of blue, green, red and alpha.
std::array<std::uint32_t, 4> masksOf(std::string_view bytes, std::uint32_t compression, std::size_t bits) {
  if (compression == None)
    return bits == 16 ? std::array{0x1FU, 0x3E0U, 0x7C00U, 0U} : std::array{0xFFU, 0xFF00U, 0xFF0000U, 0U};
  const bool alpha = compression == AlphaBitFields || littleEndian(bytes, kHeaderAt) >= kAlphaHeaderBytes;
  return {littleEndian(bytes, kMasksAt + 8), littleEndian(bytes, kMasksAt + 4), littleEndian(bytes, kMasksAt),
          alpha ? littleEndian(bytes, kMasksAt + 12) : 0};
}

}  // namespace

StoredImage decodeBmp(std::string_view bytes, const ReadImageOptions& options) {
  const std::uint32_t headerBytes = littleEndian(bytes, kHeaderAt);
  const std::size_t sideBytes = headerBytes == kOs2HeaderBytes ? 2 : 4;
  const std::size_t bits = littleEndian(bytes, kWidthAt + 2 * sideBytes + 2, 2);
  const std::uint32_t compression =
      kHeaderAt + headerBytes > kCompressionAt ? littleEndian(bytes, kCompressionAt) : None;
  const bool runs = (compression == RunsOf8 && bits == 8) || (compression == RunsOf4 && bits == 4);
  const bool fields = (compression == BitFields || compression == AlphaBitFields) && (bits == 16 || bits == 32);
  const bool plain = compression == None && bits > 0 && (32 % bits == 0 || bits == 24);
  if (headerBytes < kOs2HeaderBytes || !(runs || fields || plain)) {
    throw std::runtime_error(cv::format("unsupported BMP: %zu bits with compression %u", bits, compression));
  }
  const std::int64_t height =
      static_cast<std::int32_t>(littleEndian(bytes, kWidthAt + sideBytes, sideBytes));  // negative from the top down
  const cv::Size size = checkedSize(littleEndian(bytes, kWidthAt, sideBytes), std::abs(height), options);
  const std::string_view data = bytes.substr(std::min<std::size_t>(littleEndian(bytes, kDataOffsetAt), bytes.size()));
  const cv::Mat1i values = runs ? runLengthValues(data, size, bits) : plainValues(data, size, bits);

  const auto masks = masksOf(bytes, fields ? compression : None, bits);
  const int channels = masks[3] != 0 ? 4 : 3;
  cv::Mat pixels(size, CV_8UC(channels));
  for (int y = 0; y < size.height; ++y) {
    uchar* out = pixels.ptr(height < 0 ? y : size.height - 1 - y);
    for (int x = 0; x < size.width; ++x) {
      auto colour = static_cast<std::uint32_t>(values(y, x));
      if (bits <= 8)
        colour = littleEndian(bytes, kHeaderAt + headerBytes + (sideBytes == 2 ? 3 : 4) * std::size_t{colour}, 3);
      for (int c = 0; c < channels; ++c)
        *out++ = cv::saturate_cast<uchar>(255.0 * (colour & masks[c]) / std::max(masks[c], 1U));
    }
  }
  return {{pixels}};
}

}  // namespace affmatch::detail
