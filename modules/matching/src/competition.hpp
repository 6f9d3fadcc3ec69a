#pragma once

#include <map>
#include <vector>

#include "claim_map.hpp"
#include "verifier.hpp"

namespace affmatch::detail {

/// Lets the regions in `seeds`, best first, grow over the sites and compete. The winners' matches remain in the map.
/// Returns whether the leading region has a rival that explains its ground about as well.
bool compete(ClaimMap& claims, const std::map<int, std::vector<Match>>& seeds, const Verifier& verifier,
             const std::vector<Site>& sites, const MatchOptions& options);

}  // namespace affmatch::detail
