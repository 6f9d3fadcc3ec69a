#pragma once

#include <optional>

#include "pair_state.hpp"

namespace affmatch::detail {

/// Completes the pair's matches, fits the options' model, and keeps only what obeys it: nothing, if there is none.
std::optional<FittedModel> imposeModel(PairState& pair);

}  // namespace affmatch::detail
