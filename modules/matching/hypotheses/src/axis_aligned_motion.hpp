#pragma once

#include "grouping.hpp"
#include "hypotheses/hypothesis.hpp"

namespace affmatch::detail {

/// Removes the regions that are fixed to the frame from `regions`, and returns them.
Regions takeStaticRegions(const Pair& pair, Regions& regions);

/// The regions' motion and its agreement, if it is axis-aligned and copies pixels from one image to the other.
std::optional<AxisAlignedMotion> asAxisAligned(const Pair& pair, const Regions& regions);

}  // namespace affmatch::detail
