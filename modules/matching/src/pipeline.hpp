#pragma once

#include "pair/context.hpp"
#include "pair/pair.hpp"

namespace affmatch::detail {

/// The one way from a pair to its result. Every entry point and every preset takes it.
MatchResult runPipeline(const Pair& asked, Context& context);

}  // namespace affmatch::detail
