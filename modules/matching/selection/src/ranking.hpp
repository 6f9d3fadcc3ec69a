#pragma once

#include "selection/selection.hpp"

namespace affmatch::detail {

/// The hypothesis with the highest score among those that the options allow, and a warning of any comparable one.
Selection selectByScore(const Pair& pair, const Hypotheses& hypotheses);

}  // namespace affmatch::detail
