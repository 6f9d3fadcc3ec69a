#pragma once

#include <filesystem>

#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

/// All that a file of matches holds.
struct MatchFile {
  std::vector<GivenMatch> matches;
  std::size_t rows = 0;  ///< Those without a match too.
  /// Empty, or the axes of each match's frames.
  std::vector<Eigen::Matrix2d> axesA = {};
  std::vector<Eigen::Matrix2d> axesB = {};
};

/// These throw FileError.
MatchFile readMatchFile(const std::filesystem::path& path);
/// Rows of x and y in A, and perhaps of a rough x and y in B. The second list is empty without those.
std::array<std::vector<Eigen::Vector2d>, 2> readPointFile(const std::filesystem::path& path);

/// Any 3x3 matrix, also a singular one, as rows of numbers or as the model of a result's JSON.
Eigen::Matrix3d readModelMatrix(const std::filesystem::path& path);

/// Makes `given` and `inliers` of a result refer to the file's rows.
void indexByRows(const MatchFile& file, MatchResult& result);

}  // namespace affmatch::detail
