#pragma once

#include "collection_state.hpp"

namespace affmatch::detail {

/// Extracts those of the named images that the database lacks, and fills in `images` with all that could be read.
void extractImages(const std::vector<std::string>& names, CollectionState& state);

}  // namespace affmatch::detail
