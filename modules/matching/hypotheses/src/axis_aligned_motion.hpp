#pragma once

#include "hypotheses/hypothesis.hpp"

namespace affmatch::detail {

/// The axis-aligned motion that most matches follow; or with `stillOnly`, the static one. Its agreement is not yet
/// measured.
std::optional<AxisAlignedMotion> findAxisAlignedMotion(const Pair& pair, const std::vector<VerifiedMatch>& matches,
                                                       bool staticOnly);

bool isInlier(const Match& match, const AxisAlignedMotion& axisAligned);

AxisAlignedMotion withAgreement(AxisAlignedMotion axisAligned, const Pair& pair);

}  // namespace affmatch::detail
