#pragma once

#include <opencv2/core/types.hpp>
#include <optional>
#include <string>

namespace affmatch::detail {

std::optional<int> exifOrientation(const std::string& exif);

/// In pixels of an image of this size, from the 35 mm equivalent or else from the sensor's resolution.
std::optional<double> exifFocalLength(const std::string& exif, cv::Size size);

/// The camera's make and model, or an empty string.
std::string exifCameraName(const std::string& exif);

}  // namespace affmatch::detail
