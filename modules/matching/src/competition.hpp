#pragma once

#include <map>
#include <vector>

#include "claim_map.hpp"
#include "verifier.hpp"

namespace affmatch::detail {

struct Contest {
  bool tied = false;          ///< Whether the leading region has a rival that explains its ground about as well.
  double lookAlikeWorth = 0;  ///< What many of the regions were worth, right or wrong.
};

/// Lets the regions in `seeds`, best first, grow over the sites and compete. The winners' matches remain in the map.
Contest compete(ClaimMap& claims, const std::map<int, std::vector<Match>>& seeds, const Verifier& verifier,
                const std::vector<Site>& sites, const MatchOptions& options);

}  // namespace affmatch::detail
