#include "affmatch/io/image.hpp"

#include <opencv2/core.hpp>

#include "codecs/codecs.hpp"
#include "files/read_file.hpp"

namespace affmatch {
namespace {

using namespace std::string_view_literals;

constexpr double kMaxAddressablePixels = 1e9;  // the patch sampler addresses 16-bit samples with 32-bit offsets
constexpr std::uint64_t kMaxSide = 1000000;    // pixels

constexpr std::pair<std::string_view, std::string_view> kForeignFormats[] = {
    {"%PDF", "PDF"},           {"8BPS", "Photoshop"},          {"v/1\x01", "OpenEXR"},
    {"\xFF\x0A", "JPEG XL"},   {"\0\0\0\x0CJXL"sv, "JPEG XL"}, {"SIMPLE  =", "FITS"},
    {"#?RADIANCE", "Radiance"}};

using Decoder = detail::StoredImage (*)(std::string_view, const ReadImageOptions&);

Decoder decoderFor(std::string_view bytes) {
  const auto has = [&](std::string_view mark, std::size_t at = 0) {
    return bytes.size() >= at && bytes.substr(at, mark.size()) == mark;
  };
  if (has("\xFF\xD8")) return detail::decodeJpeg;
  if (has("\x89PNG")) return detail::decodePng;
  if (has("II*\0"sv) || has("MM\0*"sv) || has("II+\0"sv) || has("MM\0+"sv)) return detail::decodeTiff;
  if (has("RIFF") && has("WEBP", 8)) return detail::decodeWebp;
  if (has("BM") && has("\0\0\0"sv, 15)) return detail::decodeBmp;
  if (has("P") && bytes.size() > 2 && bytes[1] >= '1' && bytes[1] <= '6' && bytes[2] <= '#') return detail::decodePnm;
  if (has("GIF8")) return detail::decodeGif;
  if (has("jP  ", 4) || has("\xFF\x4F\xFF\x51")) return detail::decodeJpeg2000;
  for (const std::string_view brand : {"hei", "hev", "mif", "msf", "avi"}) {
    if (has("ftyp", 4) && has(brand, 8)) return detail::decodeHeif;
  }
  for (const auto& [mark, name] : kForeignFormats) {
    if (has(mark)) throw std::runtime_error(std::string(name) + " files are not supported; convert it to TIFF or PNG");
  }
  throw std::runtime_error(
      "not an image in a supported format (JPEG, PNG, TIFF, WebP, BMP, PNM, GIF, JPEG 2000, HEIC or AVIF)");
}

std::string toText(std::uint64_t width, std::uint64_t height) {
  return std::to_string(width) + "x" + std::to_string(height);
}

}  // namespace

namespace detail {

// The codes 5 to 8 are 1 to 4 after a transposition.
cv::Mat upright(cv::Mat pixels, int orientation) {
  if (orientation < 2 || orientation > 8) return pixels;
  if (pixels.channels() > 4) {  // which cv::transpose does not take
    std::vector<cv::Mat> bands;
    cv::split(pixels, bands);
    for (cv::Mat& band : bands) band = upright(band, orientation);
    cv::Mat turned;
    cv::merge(bands, turned);
    return turned;
  }
  if (orientation > 4) pixels = pixels.t();
  constexpr int kFlipCodes[] = {1, -1, 0};  // about the vertical, both, the horizontal
  if ((orientation - 1) % 4 > 0) cv::flip(pixels, pixels, kFlipCodes[(orientation - 1) % 4 - 1]);
  return pixels;
}

cv::Matx33d toUpright(cv::Size2d stored, int orientation) {
  if (orientation < 2 || orientation > 8) return cv::Matx33d::eye();
  const bool swaps = orientation > 4;
  const int flips = (orientation - 1) % 4;
  const bool x = flips == 1 || flips == 2, y = flips >= 2;
  const cv::Size2d last = (swaps ? cv::Size2d(stored.height, stored.width) : stored) - cv::Size2d(1, 1);
  const cv::Matx33d flip(x ? -1 : 1, 0, x ? last.width : 0, 0, y ? -1 : 1, y ? last.height : 0, 0, 0, 1);
  return swaps ? flip * cv::Matx33d(0, 1, 0, 1, 0, 0, 0, 0, 1) : flip;
}

cv::Size checkedSize(std::uint64_t width, std::uint64_t height, const ReadImageOptions& options) {
  if (width == 0 || height == 0) throw std::runtime_error("the image has no pixels");
  const double pixels = static_cast<double>(width) * static_cast<double>(height);
  if (!(pixels <= options.maxMegapixels * 1e6)) {
    throw std::runtime_error(
        cv::format("the image is too large: %s is over the limit of %g megapixels (see --max-megapixels)",
                   toText(width, height).c_str(), options.maxMegapixels));
  }
  if (pixels > kMaxAddressablePixels || std::max(width, height) > kMaxSide) {
    throw std::runtime_error("the image is too large: " + toText(width, height) +
                             " is over 1,000 megapixels, or a million pixels a side");
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

void checkBands(std::uint64_t count) {
  if (count == 0 || count > CV_CN_MAX)
    throw std::runtime_error(cv::format("an image must have 1 to %d bands, not ", CV_CN_MAX) + std::to_string(count));
}

StoredImage decodeImage(std::string_view bytes, const ReadImageOptions& options) {
  return decoderFor(bytes)(bytes, options);
}

StoredImage readStoredImage(const std::filesystem::path& path, const ReadImageOptions& options) {
  return namingFile(path, [&] { return decodeImage(readBytes(path, decoderFor), options); });
}

void checkImageExtension(const std::filesystem::path& path) {
  const std::string extension = lowerCaseExtension(path);
  if (extension != ".png" && extension != ".jpg" && extension != ".jpeg") {
    throw FileError(path, "a picture's name must end in .png or .jpg");
  }
}

}  // namespace detail

cv::Mat readImage(const std::filesystem::path& path, const ReadImageOptions& options) {
  return toImage(readRaster(path, options));
}

cv::Mat readMask(const std::filesystem::path& path, cv::Size imageSize, const ReadImageOptions& options) {
  cv::Mat mask = readImage(path, options);
  if (mask.size() != imageSize) {
    throw FileError(path, "the mask is " + toText(mask.cols, mask.rows) + " but its image is " +
                              toText(imageSize.width, imageSize.height));
  }
  return mask;
}

void writeImage(const std::filesystem::path& path, const cv::Mat& image) {
  detail::checkImageExtension(path);
  if (image.empty() || (image.type() != CV_8UC1 && image.type() != CV_8UC3)) {
    throw FileError(path, "only 8-bit grey or BGR images can be written");
  }
  writeRaster(path, {image});
}

}  // namespace affmatch
