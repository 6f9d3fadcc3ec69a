#pragma once

#include <vector>

#include "affmatch/matching/result.hpp"
#include "features/prepared_image.hpp"

namespace affmatch::detail {

/// A homography from A to B, and how many blocks of structure agree with it.
struct GlobalAlignment {
  Eigen::Matrix3d homography;
  double score = 0;  ///< In standard deviations over chance, roughly.
  std::vector<Match> seeds = {};
};

/// Corrects a rough homography by blocks of structure on a grid, with the common part shrunk to each of `sides` samples
/// in turn. It may be off by about 6 of the first. A side at which the blocks agree no more than by chance is skipped.
GlobalAlignment refineAlignment(const PreparedImage& a, const PreparedImage& b, GlobalAlignment alignment,
                                const std::vector<double>& sides);

/// A seed that no detector found, at `point` of A. It may be off by about half its `scale`, in shared pixels.
Match seedAt(const Eigen::Vector2d& point, const Affinity& map, double scale);

struct SeedGrid {
  double across = 0;  ///< Cells over the side of the common part.
  double scale = 0;   ///< Of the seeds, over that side.
};

/// A seed in each cell of the part of A that the homography takes into B.
std::vector<Match> seedsOn(const SeedGrid& grid, const PreparedImage& a, const PreparedImage& b,
                           const Eigen::Matrix3d& homography);

}  // namespace affmatch::detail
