#pragma once

#include "hypotheses/hypothesis.hpp"

namespace affmatch::detail {

/// The hypothesis's model. Where its pose is in doubt, the images' line segments refine it if they can.
std::optional<FittedModel> withVanishingPoints(const Pair& pair, const Hypothesis& hypothesis,
                                               std::optional<FittedModel> model);

}  // namespace affmatch::detail
