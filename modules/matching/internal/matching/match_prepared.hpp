#pragma once

#include "affmatch/matching/match.hpp"
#include "matching/deadline.hpp"

namespace affmatch::detail {

/// matchImages for a caller that keeps the pixels, as `withImage` gives them. Features are detected only where there
/// are none. The search starts from the `seeds`, which may each be off by about half the scale of their frames, and
/// ends there if they lead to significant evidence. The deadline stands for the options' time limit.
MatchResult matchPrepared(const Features& a, const Features& b, const MatchOptions& options, Deadline& deadline,
                          const std::vector<Match>& seeds = {});

/// matchFeatures, under a deadline that the caller goes on using.
MatchResult matchChecked(const Features& a, const Features& b, const MatchOptions& options, Deadline& deadline,
                         const std::vector<Match>& seeds = {});

}  // namespace affmatch::detail
