#pragma once

#include "affmatch/matching/match.hpp"

namespace affmatch::detail {

/// matchImages for a caller that keeps the pixels, as `withImage` gives them. Features are detected only where there
/// are none, and a guess is not enough.
MatchResult matchPrepared(const Features& a, const Features& b, const MatchOptions& options);

/// matchFeatures, starting from rough matches. Each may be off by about half the scale of its frames. The search
/// follows only if they lead to nothing trustworthy.
MatchResult matchFromSeeds(const Features& a, const Features& b, const std::vector<Match>& seeds,
                           const MatchOptions& options);

}  // namespace affmatch::detail
