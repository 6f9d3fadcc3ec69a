#pragma once

#include "pair_state.hpp"

namespace affmatch::detail {

/// Takes the search's steps in order, for as long as the evidence is weak.
void search(PairState& pair);

// The steps. Each proposes seeds and has the pair judge them, or does nothing where it does not apply.

/// Once there is a region: features of both images as its affinity rectifies them.
void searchRectifiedViews(PairState& pair);
/// Features of both images as tilted cameras would see them.
void searchTiltedViews(PairState& pair);
void searchSteepViews(PairState& pair);

}  // namespace affmatch::detail
