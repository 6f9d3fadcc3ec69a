#pragma once

#include "search.hpp"

namespace affmatch::detail {

/// Verifies the caller's matches under the best hypothesis. Where their agreement on a model says more than the pixels
/// do, that model is taken, and its unverified inliers are added.
Hypothesis withGivenMatches(Search& search, Selection& selection, Hypothesis best);

}  // namespace affmatch::detail
