#pragma once

#include <map>
#include <vector>

#include "guided_growth.hpp"
#include "match_field.hpp"

namespace affmatch::detail {

/// Lets the propagated regions in `seeds`, best first, grow and compete. The winners' matches remain in the field.
/// `evidence` is null where there is no alignment, and `sites` where there are no guided matches.
void compete(MatchField& field, const std::map<int, std::vector<Match>>& seeds, const Evidence* evidence,
             const Sites* sites, const MatchOptions& options);

}  // namespace affmatch::detail
