#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "imaging/pyramid.hpp"

namespace affmatch::detail {

/// The end points of the image's longest straight edges, by LSD (Grompone von Gioi et al., 2010). None with the
/// versions of OpenCV that lack it.
std::vector<std::array<Eigen::Vector2d, 2>> findLineSegments(const Pyramid& image);

}  // namespace affmatch::detail
