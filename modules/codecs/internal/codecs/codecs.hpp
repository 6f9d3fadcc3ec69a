#pragma once

#include <cstdint>
#include <filesystem>
#include <opencv2/core/mat.hpp>
#include <string>
#include <string_view>

#include "affmatch/io/image.hpp"

/// Each format's own library, called directly: cv::imread cannot refuse by the header or tell a cut-off JPEG from a
/// whole one, and loading its libraries takes a tenth of a second. Decoders throw std::runtime_error with the cause.
namespace affmatch::detail {

inline constexpr const char* kCutOff = "the image is cut off";

struct StoredImage {
  cv::Mat pixels;       ///< As stored, not turned.
  std::string exif;     ///< From its TIFF header on; empty where there is none.
  int orientation = 1;  ///< EXIF's code, where the format keeps it outside `exif`.
};

/// The size, once it is known to be neither zero nor over the limit.
cv::Size checkedSize(std::uint64_t width, std::uint64_t height, const ReadImageOptions& options);

StoredImage decodeJpeg(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodePng(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodeTiff(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodeWebp(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodeBmp(std::string_view bytes, const ReadImageOptions& options);
StoredImage decodePnm(std::string_view bytes, const ReadImageOptions& options);

/// Chooses the decoder by the first bytes.
StoredImage decodeImage(std::string_view bytes, const ReadImageOptions& options);
/// Throws FileError.
StoredImage readStoredImage(const std::filesystem::path& path, const ReadImageOptions& options);

/// These take 8-bit grey or BGR.
std::string encodePng(const cv::Mat& image);
std::string encodeJpeg(const cv::Mat& image);

/// Throws FileError unless writeImage knows the path's extension.
void checkImageExtension(const std::filesystem::path& path);

}  // namespace affmatch::detail
