#pragma once

#include <map>
#include <vector>

#include "matching/region_summary.hpp"

namespace affmatch::detail {

/// A match that has passed verification, from the anchor image (its `a`) to the target.
struct VerifiedMatch {
  Match match;
  double step = 1;          ///< Shared pixels between the samples of the patch that verified it.
  double distinctness = 0;  ///< Of its descriptors; 0 for a guided match.
  double rival = 0;         ///< The best correlation beside the match, where verifying has measured it.
  double regionWorth = 0;   ///< What its region was found to be worth; see worth.hpp.
};

/// Numbers the regions from 0, largest first, and sorts the matches by region. Returns the new number of each.
std::map<int, int> renumberRegions(std::vector<Match>& matches);

/// Appends the regions of `more`, which must be sorted by region, numbering them on from the last of `matches`.
void appendRegions(const std::vector<Match>& more, std::vector<Match>& matches);

std::vector<Match> matchesOf(const std::vector<VerifiedMatch>& verified);

}  // namespace affmatch::detail
