#pragma once

#include "collection_state.hpp"

namespace affmatch::detail {

/// Compares the database's images with their files. It reports those that were replaced, renamed or removed; or with
/// CollectionOptions::update, it mends their entries. Returns the names that can take part.
std::vector<std::string> reconcileWithFiles(std::vector<std::string> names, CollectionState& state);

/// Notes the state of the files that take part, where it is not known.
void recordFiles(CollectionState& state);

}  // namespace affmatch::detail
