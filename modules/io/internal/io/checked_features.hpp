#pragma once

#include "affmatch/io/feature_files.hpp"

namespace affmatch::detail {

/// Reads the features of an image of this size. Throws FileError if the file says that they are another's.
Features readFeaturesOf(const std::filesystem::path& path, cv::Size imageSize);

/// Throws FileError, naming the second file, if both have descriptors and their lengths differ.
void checkComparable(const Features& a, const Features& b, const std::filesystem::path& fileOfB);

}  // namespace affmatch::detail
