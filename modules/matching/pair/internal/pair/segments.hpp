#pragma once

#include "models/vanishing_points.hpp"
#include "pair/pair.hpp"

namespace affmatch::detail {

/// Whether the images' line segments can give vanishing points. That takes intrinsics and a wide field of view.
bool mayHaveVanishingPoints(const Pair& pair);

/// Those of A and of B, undistorted.
std::array<LineSegments, 2> segmentsOf(const Pair& pair);

}  // namespace affmatch::detail
