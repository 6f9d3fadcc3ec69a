#pragma once

#include "claim_map.hpp"
#include "verifier.hpp"

namespace affmatch::detail {

struct Weighed {
  RegionRecord record;
  double perPatch =
      0;  ///< The mean evidence of its patches: low on a pattern that repeats, and in a false match of it.
};

/// Weighs the map's matches from `first` on, beside which so many grid points have contradicted them.
Weighed weighRegion(const ClaimMap& claims, int first, int contradictions, const Verifier& verifier);

}  // namespace affmatch::detail
