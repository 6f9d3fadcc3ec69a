#pragma once

#include <filesystem>

#include "affmatch/features/features.hpp"
#include "affmatch/io/image.hpp"

namespace affmatch::cli {

/// Decodes both at once. If both fail, the error is the first's.
std::pair<cv::Mat, cv::Mat> readBoth(const std::string& first, const std::string& second,
                                     const ReadImageOptions& options);

/// Empty for an empty name.
cv::Mat readMaskIfAny(const std::string& name, const cv::Mat& image, const ReadImageOptions& options);

/// Reads the features of an image of this size. Throws FileError if the file says that they are another's.
Features readFeaturesOf(const std::filesystem::path& path, cv::Size imageSize);

/// Throws FileError, naming the second file, if both have descriptors and their lengths differ.
void checkComparable(const Features& a, const Features& b, const std::filesystem::path& fileOfB);

}  // namespace affmatch::cli
