#pragma once

#include "collection_state.hpp"

namespace affmatch::detail {

/// Chooses pairs and matches them. Where `named` is given, just those; else all in a small collection, and in a large
/// one a number that grows with the images. Returns each pair that was tried and that COLMAP's tables lack.
std::map<Pair, Link> searchPairs(const std::optional<std::set<Pair>>& named, CollectionState& state);

}  // namespace affmatch::detail
