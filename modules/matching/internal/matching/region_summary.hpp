#pragma once

#include <vector>

#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

/// The matches must be sorted by region.
std::vector<Region> summariseRegions(const std::vector<Match>& matches);

}  // namespace affmatch::detail
