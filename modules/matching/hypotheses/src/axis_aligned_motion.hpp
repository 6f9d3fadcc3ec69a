#pragma once

#include "grouping.hpp"
#include "hypotheses/hypothesis.hpp"

namespace affmatch::detail {

/// Removes the regions that are fixed to the frame from `matches`, and returns them.
VerifiedMatches takeStaticRegions(const Pair& pair, VerifiedMatches& matches);

/// The matches' motion and its agreement, if it is axis-aligned and copies pixels from one image to the other.
std::optional<AxisAlignedMotion> asAxisAligned(const Pair& pair, const VerifiedMatches& matches);

}  // namespace affmatch::detail
