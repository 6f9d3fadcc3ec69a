#pragma once

#include <optional>

#include "affmatch/matching/result.hpp"
#include "features/prepared_image.hpp"

namespace affmatch::detail {

inline constexpr double kBlockFrameSamples = 2;  ///< The length of the axes of a found block's frames.

/// Where the block around a point of A agrees best with B, near where the nearest match would put it: along its
/// epipolar line if there is a fundamental matrix, and else all around. Empty if no place stands out.
std::optional<Match> searchBlock(const PreparedImage& a, const PreparedImage& b, const Eigen::Vector2d& point,
                                 const std::vector<Match>& matches, const std::optional<Eigen::Matrix3d>& fundamental);

}  // namespace affmatch::detail
