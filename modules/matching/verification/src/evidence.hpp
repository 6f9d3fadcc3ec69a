#pragma once

#include "claim_map.hpp"
#include "verifier.hpp"

namespace affmatch::detail {

struct RegionEvidence {
  double evidence = 0;       ///< In nats.
  double patches = 0;        ///< How many of its patches would fit in its area without overlapping.
  double contradicting = 0;  ///< The same, of those beside it at which the images disagree.
  double perPatch = 0;       ///< Their mean evidence: low on a pattern that repeats, and in a false match of it.
};

/// Weighs the map's matches from `first` on, beside which so many grid points have contradicted them.
RegionEvidence weighRegion(const ClaimMap& claims, int first, int contradictions, const Verifier& verifier);

}  // namespace affmatch::detail
