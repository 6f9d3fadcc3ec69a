#pragma once

#include "affmatch/matching/stages.hpp"

namespace affmatch::detail {

/// The regions that grow from the candidates, the most trusted first. A candidate joins where its ellipses have a
/// Jaccard index of `minOverlap` under its neighbours' affine transform.
std::vector<Match> propagate(const std::vector<Frame>& a, const std::vector<Frame>& b,
                             const std::vector<Candidate>& candidates, double minOverlap);

}  // namespace affmatch::detail
