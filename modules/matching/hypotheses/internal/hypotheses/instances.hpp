#pragma once

#include <map>

#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

/// Groups the regions of `result.matches` into copies of A, of the given size, and fills `result.instances`. With a
/// model in the options, matches that do not fit their copy's are removed, and `result.model` is the largest copy's.
/// Renumbers the regions, and returns the new number of each that is left.
std::map<int, int> findInstances(MatchResult& result, const Box& extentOfA, const MatchOptions& options);

}  // namespace affmatch::detail
