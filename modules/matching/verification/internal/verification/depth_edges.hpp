#pragma once

#include "pair/constraint.hpp"
#include "pair/pair.hpp"
#include "pair/regions.hpp"

namespace affmatch::detail {

/// At a depth edge, the texture of one surface carries along a point that lies on the other. This tries each match on
/// grey values again, on the pixels that belong with its centre. One that fails moves to a neighbour's surface if it
/// agrees there, and else is dropped.
std::vector<VerifiedMatch> checkedAtDepthEdges(const Pair& pair, const std::vector<VerifiedMatch>& matches,
                                               const Constraint& model);

}  // namespace affmatch::detail
