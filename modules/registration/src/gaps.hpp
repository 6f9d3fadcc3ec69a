#pragma once

#include "affmatch/features/features.hpp"
#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

/// A faint object before a vivid background gets none of the features, and so no matches. This looks for blocks
/// of the gaps among the result's matches, and adds the regions that grow from them.
/// Returns the blocks that were found along epipolar lines, and agree with their neighbours. On streaks, only the line
/// fixes one of their coordinates; so they may start a field, but they are no matches.
std::vector<Match> matchInGaps(const Features& a, const Features& b, const MatchOptions& options, MatchResult& result);

}  // namespace affmatch::detail
