#pragma once

#include "pair_state.hpp"

namespace affmatch::detail {

/// The finished pair, as the caller gets it.
MatchResult assembleResult(const PairState& pair, const std::optional<FittedModel>& model);

}  // namespace affmatch::detail
