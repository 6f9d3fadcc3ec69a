#pragma once

#include <filesystem>

#include <opencv2/core.hpp>

#include "affmatch/features/features.hpp"
#include "affmatch/io/image.hpp"
#include "affmatch/matching/options.hpp"
#include "commands.hpp"
#include "files/read_file.hpp"
#include "io/checked_features.hpp"
#include "threads/parallel.hpp"

namespace affmatch::cli {

/// Decodes both at once. If both fail, the error is the first's.
template <class Read>
auto readBoth(const Read& read, const std::string& first, const std::string& second, const ReadImageOptions& options) {
  return detail::forBoth([&](std::size_t side) { return read(side == 0 ? first : second, options); });
}

/// Empty for an empty name.
std::optional<Eigen::Matrix3d> readGuessIfAny(const std::string& name);

/// Throws UsageError unless the options are valid.
void checkUsage(const MatchOptions& options);

/// Empty for an empty name.
cv::Mat readMaskIfAny(const std::string& name, const cv::Mat& image, const ReadImageOptions& options);

using detail::checkComparable;
using detail::checkOutputName;
using detail::readFeaturesOf;

/// Reads the cameras of an essential model, if there are any. Returns a warning if one had to be taken from EXIF.
std::optional<Warning> addCameras(const MatchArguments& a, const std::array<cv::Mat, 2>& images, MatchOptions& options);

}  // namespace affmatch::cli
