#pragma once

#include "collection_state.hpp"

namespace affmatch::detail {

/// Around a loop of true pairs the rotations undo each other. Pairs are taken from the strongest down, and this returns
/// those whose rotation contradicts the way between their images through the stronger ones.
std::set<Pair> findLookAlikes(const std::map<Pair, Link>& links, int imageCount);

}  // namespace affmatch::detail
