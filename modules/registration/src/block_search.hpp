#pragma once

#include <optional>

#include "affmatch/matching/result.hpp"
#include "features/prepared_image.hpp"

namespace affmatch::detail {

/// Where the block around a point of A agrees best with B, near where the nearest match would put it. Empty if no
/// place stands out.
std::optional<Match> searchBlock(const PreparedImage& a, const PreparedImage& b, const Eigen::Vector2d& point,
                                 const std::vector<Match>& matches);

}  // namespace affmatch::detail
