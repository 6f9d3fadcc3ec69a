#pragma once

#include "pair_state.hpp"

namespace affmatch::detail {

/// Drops the matches if they are worth no more than many other regions were.
void refuseLookAlike(PairState& pair);

/// Why the result is not to be trusted, or why it is empty. It starts with the warnings that the pair has gathered.
std::vector<Warning> warningsFor(const PairState& pair, const MatchResult& result);

}  // namespace affmatch::detail
