#pragma once

#include "benchmark/data_set.hpp"

/// These throw std::runtime_error with the line and the cause.
namespace affmatch::detail {

/// X_camera = rotation * X_world + translation.
struct PosedView {
  Eigen::Matrix3d camera, rotation;
  Eigen::Vector3d translation;
};

using PosedViews = std::map<std::string, PosedView>;  ///< By the image's name.

PosedViews parsePosedViews(std::string_view text);

/// Whether the text has only two names a line.
bool isViewPairList(std::string_view text);
std::vector<TestPair> parseViewPairs(std::string_view text, const PosedViews& views,
                                     const std::filesystem::path& imageFolder);

}  // namespace affmatch::detail
