#pragma once

#include "collection_state.hpp"

namespace affmatch::detail {

/// For each image, the others that look most like it, the likest first. It compares VLAD vectors
/// over a vocabulary that it learns from the collection itself.
std::vector<std::vector<int>> rankByLooks(CollectionState& state);

/// The pairs that are neighbours by name, by time or by GPS.
std::set<Pair> neighboursByRecord(const std::vector<CollectionImage>& images);

/// The images' indices in the order of their names.
std::vector<int> byName(const std::vector<CollectionImage>& images);

}  // namespace affmatch::detail
