#pragma once

#include <memory>

#include "pair_state.hpp"

namespace affmatch::detail {

/// On an easy pair, a few features and a sparse growth already fix a plane's model, which then leads to every site.
/// Returns the pair as it stands after that growth; or null, where the answer is in any doubt or the options forbid it.
/// `a` and `b` have only their pixels.
std::unique_ptr<PairState> findPlainPlane(const Features& a, const Features& b, const MatchOptions& options,
                                          StageTimer& timer);

}  // namespace affmatch::detail
