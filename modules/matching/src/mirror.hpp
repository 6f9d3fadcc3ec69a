#pragma once

#include <memory>

#include "pair_state.hpp"

namespace affmatch::detail {

/// The pair of A and B's mirror image, searched, if that matches better than the searched `pair` does. Null otherwise.
/// Unless the options ask for it, it is tried only where the strongest features hint at it.
std::unique_ptr<PairState> betterAsMirrorImage(const PairState& pair);

/// For a pair whose options do not allow the mirror image that matches better. Drops its matches if that is by far.
void warnOfMirrorImage(PairState& pair, const PairState& flipped);

/// Takes a result for B's mirror image back to B, which is so many pixels wide.
MatchResult mirroredBack(MatchResult result, int width);

}  // namespace affmatch::detail
