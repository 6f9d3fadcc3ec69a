#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "affmatch/features/features.hpp"
#include "affmatch/io/text_files.hpp"
#include "affmatch/models/camera.hpp"

/// The readers' parsers. They take decoded text, and throw std::runtime_error with the line and the cause.
namespace affmatch::detail {

Eigen::Matrix3d parseMatrix(std::string_view text);
Camera parseCamera(std::string_view text, cv::Size imageSize);
EllipsePairs parseEllipsePairs(std::string_view text);
Features parseFeatures(std::string_view text);

/// Two image names a line, as indices in `names`, which are the images in `folder`.
std::vector<std::pair<int, int>> parsePairList(std::string_view text, const std::vector<std::string>& names,
                                               const std::filesystem::path& folder = {});

}  // namespace affmatch::detail
