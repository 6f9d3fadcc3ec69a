#pragma once

#include <cstdint>
#include <filesystem>
#include <opencv2/core/mat.hpp>
#include <string>
#include <string_view>

#include "affmatch/io/raster.hpp"
#include "codecs/exif.hpp"

/// Each format's own library, called directly: cv::imread cannot refuse by the header or tell a cut-off JPEG from a
/// whole one, and loading its libraries takes a tenth of a second. Decoders throw std::runtime_error with the cause.
namespace affmatch::detail {

inline constexpr const char* kCutOff = "the image is cut off";

inline constexpr const char* kPlacePart = "its georeferencing";
inline constexpr const char* kRpcPart = "its RPC model";

/// A raster as it is stored, not turned.
struct StoredImage : Raster {
  Exif exif = {};
  /// What the file holds and `bands` do not, such as "its palette". Only GDAL carries these over to another file.
  std::vector<std::string> beyondBands = {};
};

/// The size, once it is known to be neither zero nor over the limit.
cv::Size checkedSize(std::uint64_t width, std::uint64_t height, const ReadImageOptions& options);
/// Throws unless a cv::Mat can hold so many.
void checkBands(std::uint64_t count);

StoredImage decodeJpeg(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodePng(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodeTiff(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodeWebp(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodeBmp(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodePnm(std::string_view bytes, const ReadImageOptions& options);
// These three load their libraries on first use, and say so if the build or the system lacks one.
StoredImage decodeGif(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodeJpeg2000(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodeHeif(std::string_view bytes, const ReadImageOptions& options);

/// Chooses the decoder by the first bytes.
StoredImage decodeImage(std::string_view bytes, const ReadImageOptions& options);
/// Throws FileError.
StoredImage readStoredImage(const std::filesystem::path& path, const ReadImageOptions& options);

/// Undoes EXIF's orientation.
cv::Mat upright(cv::Mat pixels, int orientation);

/// Where that takes the pixels of an image of this size.
cv::Matx33d toUpright(cv::Size2d stored, int orientation);

/// These take what checkRasterFormat lets through.
std::string encodePng(const cv::Mat& image);
std::string encodeJpeg(const cv::Mat& image, int quality = 90);
std::string encodeTiff(const Raster& raster);

/// Throws FileError unless writeImage knows the path's extension.
void checkImageExtension(const std::filesystem::path& path);

}  // namespace affmatch::detail
