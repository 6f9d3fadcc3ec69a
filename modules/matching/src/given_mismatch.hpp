#pragma once

#include "pair/context.hpp"
#include "pair/pair.hpp"

namespace affmatch::detail {

/// Runs the pipeline. If the given matches do not fit the images, a warning names the likely cause, and the result does
/// not rest on them. If no patch confirms them and nothing contradicts them, it does, with a warning.
MatchResult runCheckingGiven(const Pair& pair, Context& context);

}  // namespace affmatch::detail
