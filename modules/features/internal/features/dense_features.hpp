#pragma once

#include <array>

#include "features/prepared_image.hpp"

namespace affmatch::detail {

/// Circles on grids of several scales, A's in each right-angle rotation, described by the unsigned orientations of
/// their edges. No detector has to repeat, so they survive night, seasons and bare walls. B's grids are finer, so that
/// each of A's has a partner. The descriptors lie in a space that is learned from these two images.
std::array<Features, 2> denseFeatures(const PreparedImage& a, const PreparedImage& b);

}  // namespace affmatch::detail
