#pragma once

#include "affmatch/matching/match.hpp"

namespace affmatch::detail {

/// matchImages for a caller that keeps the pixels, as `withImage` gives them. Features are detected only where there
/// are none, and a guess is not enough.
MatchResult matchPrepared(const Features& a, const Features& b, const MatchOptions& options);

}  // namespace affmatch::detail
