#pragma once

#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

/// One patch gives its affine transform only to several per cent. This replaces each by the planar model's Jacobian, or
/// else by a robust fit to the matches around it, which leaves out those beyond a depth edge. A match whose ellipses
/// would then overlap by less than `minOverlap` keeps its own.
std::vector<Match> withFittedAffineTransforms(const std::vector<Match>& matches,
                                              const std::optional<FittedModel>& model, double minOverlap);

}  // namespace affmatch::detail
