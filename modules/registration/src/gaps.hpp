#pragma once

#include "affmatch/features/features.hpp"
#include "affmatch/matching/result.hpp"
#include "matching/deadline.hpp"

namespace affmatch::detail {

/// A faint object before a vivid background gets none of the features, and so no matches. This looks for blocks
/// of the gaps among the result's matches, and adds the regions that grow from them.
void matchInGaps(const Features& a, const Features& b, const MatchOptions& options, Deadline& deadline,
                 MatchResult& result);

}  // namespace affmatch::detail
