#pragma once

#include <memory>

#include "pair_state.hpp"

namespace affmatch::detail {

/// Whether a region lies at the same pixels of both images, while some of the rest has changed.
bool mayHaveFixedContent(const PairState& pair);

/// Logos, menus, dust and a sensor's pattern lie at the same pixels of both images, whatever the scene does. If a
/// searched pair has such a region, this looks at the rest, and returns the pair as it should be answered.
std::unique_ptr<PairState> lookPastFixedContent(std::unique_ptr<PairState> pair);

}  // namespace affmatch::detail
