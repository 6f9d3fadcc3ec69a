#pragma once

#include "benchmark/scores.hpp"

namespace affmatch::detail {

/// The pixels in which a file of matches is taken to be.
struct FilePixels {
  cv::Size size;
  Eigen::Matrix3d toScored;
};

/// Its points, and its model's matrix, in other pixels.
MatchResult mappedBy(const Eigen::Matrix3d& toA, const Eigen::Matrix3d& toB, MatchResult result);

/// Looks for signs that the matches belong to resized images. The pair's ground truth is for the scored pixels.
CoordinateCheck checkCoordinates(const std::vector<Match>& matches, const std::array<FilePixels, 2>& pixels,
                                 const TestPair& pair);

}  // namespace affmatch::detail
