#pragma once

#include "pair/pair.hpp"

namespace affmatch::detail {

/// The one way from a pair to its result. Every entry point and every preset takes it.
MatchResult runPipeline(const Pair& asked);

}  // namespace affmatch::detail
