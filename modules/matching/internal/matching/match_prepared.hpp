#pragma once

#include "affmatch/matching/match.hpp"

namespace affmatch::detail {

/// matchImages for a caller that keeps the pixels, as `withImage` gives them. Features are detected only where there
/// are none. The search starts from the `seeds`, which may each be off by about half the scale of their frames, and
/// ends there if they lead to strong evidence.
MatchResult matchPrepared(const Features& a, const Features& b, const MatchOptions& options,
                          const std::vector<Match>& seeds = {});

}  // namespace affmatch::detail
