#pragma once

#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

/// With no model, a window may match its like on another wall, and the field would paint that wall. This drops the
/// small regions that lie far from the rigid motion of the rest. `side` is the moving image's mean one.
void dropStrayRegions(double side, MatchResult& result);

}  // namespace affmatch::detail
