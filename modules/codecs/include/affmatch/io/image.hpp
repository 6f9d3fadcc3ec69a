#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>

namespace affmatch {

struct ReadImageOptions {
  /// A larger image is refused from its header, before any memory is spent on it.
  double maxMegapixels = 300;
};

/// Reads the formats of docs/formats.md, whatever the file's extension, turned as its EXIF data says.
/// The result keeps the file's depth, and is grey or BGR, with alpha or without. Five or more bands that are no colours
/// give their mean, and an image with no-data pixels comes as floats with NaN there. Throws FileError, also for a file
/// that is cut off.
cv::Mat readImage(const std::filesystem::path& path, const ReadImageOptions& options = {});

/// Reads a mask as readImage does. Throws FileError if its size is not `imageSize`.
cv::Mat readMask(const std::filesystem::path& path, cv::Size imageSize, const ReadImageOptions& options = {});

/// Writes an 8-bit grey or BGR image. The extension chooses the format: .png, .jpg or .jpeg.
void writeImage(const std::filesystem::path& path, const cv::Mat& image);

}  // namespace affmatch
