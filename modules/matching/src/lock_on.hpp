#pragma once

#include <vector>

#include "affmatch/matching/result.hpp"
#include "features/prepared_image.hpp"

namespace affmatch::detail {

/// A homography from A to B, and how many blocks of structure agree with it.
struct Lock {
  Eigen::Matrix3d homography;
  double score = 0;  ///< In standard deviations over chance, roughly.
  std::vector<Match> seeds = {};
};

/// Unrelated images mostly score less.
inline constexpr double kMinLockScore = 1;

/// Corrects a rough homography by blocks of structure on a grid, with the common part shrunk to `side` samples. It may
/// be off by about 6 of those.
Lock lockOn(const PreparedImage& a, const PreparedImage& b, const Eigen::Matrix3d& homography, double side);

/// The blocks that clearly agree somewhere near the homography, each as a region of its own, the clearest first.
std::vector<Match> straySeeds(const PreparedImage& a, const PreparedImage& b, const Eigen::Matrix3d& homography,
                              double side);

/// A seed that no detector found, at `point` of A. It may be off by about half its `scale`, in shared pixels.
Match seedAt(const Eigen::Vector2d& point, const Affinity& map, double scale);

/// Cells of A, in pixels.
struct SeedGrid {
  Eigen::Vector2d corner;
  Eigen::Vector2d cell;
  Eigen::Vector2i counts;
};

/// A seed in the middle of each cell that the homography takes into B.
std::vector<Match> seedsOn(const SeedGrid& grid, const PreparedImage& a, const PreparedImage& b,
                           const Eigen::Matrix3d& homography, double scale);

Eigen::Matrix3d toHomography(const Affinity& affinity);

}  // namespace affmatch::detail
