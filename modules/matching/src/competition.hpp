#pragma once

#include <map>
#include <vector>

#include "claim_map.hpp"
#include "guided_growth.hpp"

namespace affmatch::detail {

/// Lets the propagated regions in `seeds`, best first, grow and compete. The winners' matches remain in the map.
/// `verifier` is null where there is no alignment, and `sites` where there are no guided matches.
void compete(ClaimMap& claims, const std::map<int, std::vector<Match>>& seeds, const PatchVerifier* verifier,
             const Sites* sites, const MatchOptions& options);

}  // namespace affmatch::detail
