#pragma once

#include "affmatch/matching/result.hpp"
#include "grey_pair.hpp"

namespace affmatch::detail {

/// The nodes at which both images show the same, which are joined by such nodes to a match, and whose place in the
/// moving image no other node explains better.
cv::Mat1b visibleNodes(const GreyPair& pair, const AffineLattice& lattice, const std::vector<Match>& matches);

/// For images whose grey values cannot be compared: the nodes that have matches around them.
cv::Mat1b nodesAmongMatches(const AffineLattice& lattice, const std::vector<Match>& matches);

}  // namespace affmatch::detail
