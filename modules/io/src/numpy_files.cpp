#include "io/numpy_files.hpp"

#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <opencv2/core.hpp>
#include <optional>

namespace affmatch::detail {
namespace {

constexpr std::string_view kNpyMark = "\x93NUMPY";
constexpr std::string_view kZipMark = "PK\3\4";
constexpr std::size_t kMaxDeflation = 1100;  // no stream of zlib's grows by more

std::string_view bytesAt(std::string_view bytes, std::size_t at, std::size_t count) {
  if (at > bytes.size() || count > bytes.size() - at) throw std::runtime_error("it is cut off or damaged");
  return bytes.substr(at, count);
}

std::uint64_t littleEndianAt(std::string_view bytes, std::size_t at, std::size_t count) {
  std::uint64_t value = 0;
  const std::string_view own = bytesAt(bytes, at, count);
  for (auto byte = own.rbegin(); byte != own.rend(); ++byte) value = value << 8 | static_cast<unsigned char>(*byte);
  return value;
}

template <class T>
double valueOfBits(std::uint64_t bits) {
  T value{};
  std::memcpy(static_cast<void*>(&value), &bits, sizeof value);
  return static_cast<double>(value);
}

double halfOfBits(std::uint64_t bits) {
  cv::Mat1f value;
  cv::Mat(1, 1, CV_16F, &bits).convertTo(value, CV_32F);
  return value(0);
}

/// What follows a key of the header, which is a Python dictionary.
std::string_view headerValue(std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  const std::size_t start = colon == std::string_view::npos ? colon : header.find_first_not_of(" '\"(", colon + 1);
  if (start == std::string_view::npos) throw std::runtime_error("an array's header is damaged");
  return header.substr(start);
}

std::vector<std::size_t> shapeIn(std::string_view text) {
  std::vector<std::size_t> shape;
  text = text.substr(0, text.find(')'));
  for (std::size_t at = 0; (at = text.find_first_of("0123456789", at)) != std::string_view::npos;)
    at = std::from_chars(text.data() + at, text.data() + text.size(), shape.emplace_back(SIZE_MAX)).ptr - text.data();
  return shape;
}

/// Empty for an array of anything but numbers.
std::optional<NumpyArray> parseNpy(std::string_view bytes) {
  static const std::map<std::string_view, double (*)(std::uint64_t)> kTypes{{"f2", halfOfBits},
                                                                            {"f4", valueOfBits<float>},
                                                                            {"f8", valueOfBits<double>},
                                                                            {"i1", valueOfBits<std::int8_t>},
                                                                            {"i2", valueOfBits<std::int16_t>},
                                                                            {"i4", valueOfBits<std::int32_t>},
                                                                            {"i8", valueOfBits<std::int64_t>},
                                                                            {"u1", valueOfBits<std::uint8_t>},
                                                                            {"u2", valueOfBits<std::uint16_t>},
                                                                            {"u4", valueOfBits<std::uint32_t>},
                                                                            {"u8", valueOfBits<std::uint64_t>}};
  if (bytes.substr(0, kNpyMark.size()) != kNpyMark) return std::nullopt;
  const std::size_t lengthBytes = littleEndianAt(bytes, 6, 1) == 1 ? 2 : 4;
  const std::string_view header = bytesAt(bytes, 8 + lengthBytes, littleEndianAt(bytes, 8, lengthBytes));
  const std::string_view type = headerValue(header, "descr");
  const auto decoder = kTypes.find(type.substr(1, type.find_first_of("'\"") - 1));
  if (decoder == kTypes.end()) return std::nullopt;
  const std::size_t size = type[2] - '0';
  const std::string_view data = bytes.substr(8 + lengthBytes + header.size());
  NumpyArray array{shapeIn(headerValue(header, "shape")), {}};
  double count = 1;
  for (const std::size_t side : array.shape) count *= static_cast<double>(side);
  if (!(count * static_cast<double>(size) <= static_cast<double>(data.size())))
    throw std::runtime_error("an array is cut off");
  array.values.resize(static_cast<std::size_t>(count));
  const bool byColumns = headerValue(header, "fortran_order")[0] == 'T';
  for (std::size_t i = 0; i < array.values.size(); ++i) {
    std::size_t place = byColumns ? 0 : i;
    for (std::size_t axis = 0, rest = i; byColumns && axis < array.shape.size(); rest /= array.shape[axis++])
      place = place * array.shape[axis] + rest % array.shape[axis];
    const std::uint64_t bits = littleEndianAt(data, i * size, size);
    array.values[place] = decoder->second(type[0] == '>' ? __builtin_bswap64(bits) >> (64 - 8 * size) : bits);
  }
  return array;
}

std::string inflated(std::string_view packed, std::size_t size) {
  if (size > kMaxDeflation * packed.size()) throw std::runtime_error("it is damaged");
  std::string bytes(size, '\0');
  z_stream stream{};
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = packed.size();
  stream.next_out = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_out = size;
  if (inflateInit2(&stream, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  inflate(&stream, Z_FINISH);  // the checksum tells whether it worked
  inflateEnd(&stream);
  return bytes;
}

}  // namespace

bool isNumpyFile(std::string_view bytes) {
  return bytes.substr(0, kNpyMark.size()) == kNpyMark || bytes.substr(0, kZipMark.size()) == kZipMark;
}

std::map<std::string, NumpyArray> parseNumpyFile(std::string_view bytes) {
  if (bytes.substr(0, kZipMark.size()) != kZipMark) {
    std::optional<NumpyArray> array = parseNpy(bytes);
    if (!array) throw std::runtime_error("its array does not hold plain numbers");
    return {{"", std::move(*array)}};
  }
  // The offsets are those of a ZIP file's last record, its directory's entries, and its members' own headers.
  const std::size_t end = bytes.rfind("PK\5\6");
  if (end == std::string_view::npos) throw std::runtime_error("it is cut off or damaged");
  std::map<std::string, NumpyArray> arrays;
  std::size_t entry = littleEndianAt(bytes, end + 16, 4);
  for (std::size_t left = littleEndianAt(bytes, end + 10, 2); left > 0; --left) {
    const auto field = [&](std::size_t at, std::size_t count) { return littleEndianAt(bytes, entry + at, count); };
    const std::string_view name = bytesAt(bytes, entry + 46, field(28, 2));
    const std::size_t member = field(42, 4);
    const std::string_view packed =
        bytesAt(bytes, member + 30 + littleEndianAt(bytes, member + 26, 2) + littleEndianAt(bytes, member + 28, 2),
                field(20, 4));
    const std::string content = field(10, 2) == 0 ? std::string(packed) : inflated(packed, field(24, 4));
    if (crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size()) != field(16, 4))
      throw std::runtime_error("it is damaged");
    if (auto array = parseNpy(content)) arrays[std::string(name.substr(0, name.rfind(".npy")))] = std::move(*array);
    entry += 46 + name.size() + field(30, 2) + field(32, 2);
  }
  return arrays;
}

}  // namespace affmatch::detail
