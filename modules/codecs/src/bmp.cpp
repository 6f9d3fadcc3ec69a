#include <cstdlib>

#include "codecs/codecs.hpp"

namespace affmatch::detail {
namespace {

// Byte offsets in the file.
constexpr std::size_t kDataOffsetAt = 10;
constexpr std::size_t kHeaderAt = 14;
constexpr std::size_t kWidthAt = 18;
constexpr std::size_t kHeightAt = 22;
constexpr std::size_t kBitsAt = 28;
constexpr std::size_t kCompressionAt = 30;
constexpr std::size_t kRedMaskAt = 54;

constexpr std::uint32_t kMinHeaderBytes = 40;
constexpr std::uint32_t kBitFields = 3;
constexpr std::uint32_t kUsualRedMask = 0xFF0000;

std::uint32_t littleEndian(std::string_view bytes, std::size_t at, std::size_t count = 4) {
  if (at + count > bytes.size()) throw std::runtime_error(kCutOff);
  std::uint32_t value = 0;
  for (std::size_t i = count; i-- > 0;) value = value << 8 | static_cast<uchar>(bytes[at + i]);
  return value;
}

}  // namespace

/// Uncompressed bitmaps, which is what industrial cameras and paint programs write.
StoredImage decodeBmp(std::string_view bytes, const ReadImageOptions& options) {
  const std::uint32_t headerBytes = littleEndian(bytes, kHeaderAt);
  const std::size_t bits = littleEndian(bytes, kBitsAt, 2);
  const std::uint32_t compression = littleEndian(bytes, kCompressionAt);
  const bool plain =
      compression == 0 || (compression == kBitFields && littleEndian(bytes, kRedMaskAt) == kUsualRedMask);
  if (headerBytes < kMinHeaderBytes || !plain || (bits != 1 && bits != 4 && bits != 8 && bits != 24 && bits != 32)) {
    throw std::runtime_error("unsupported BMP: only uncompressed ones of 1, 4, 8, 24 or 32 bits are read");
  }
  const std::int64_t height = static_cast<std::int32_t>(littleEndian(bytes, kHeightAt));  // negative from the top down
  const cv::Size size = checkedSize(littleEndian(bytes, kWidthAt), std::abs(height), options);
  const std::size_t rowBytes = (size.width * bits + 31) / 32 * 4;
  const std::size_t start = littleEndian(bytes, kDataOffsetAt);
  if (start + rowBytes * size.height > bytes.size()) throw std::runtime_error(kCutOff);

  cv::Mat3b pixels(size);
  for (int y = 0; y < size.height; ++y) {
    const std::size_t row = start + rowBytes * (height < 0 ? y : size.height - 1 - y);
    for (int x = 0; x < size.width; ++x) {
      std::size_t at = row + x * bits / 8;
      if (bits <= 8) {
        const std::size_t index = littleEndian(bytes, at, 1) >> (8 - bits - x * bits % 8) & ((1U << bits) - 1);
        at = kHeaderAt + headerBytes + 4 * index;
      }
      const std::uint32_t colour = littleEndian(bytes, at, 3);
      pixels(y, x) = {static_cast<uchar>(colour), static_cast<uchar>(colour >> 8), static_cast<uchar>(colour >> 16)};
    }
  }
  return {pixels, "", 1};
}

}  // namespace affmatch::detail
