#pragma once

#include "affine_lattice.hpp"
#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

/// At each node, the affine transform of the nearby matches that lie on the nearest one's surface. Nodes farther than
/// `reach` pixels from any match stay unset.
void interpolateMatches(const std::vector<Match>& matches, double reach, AffineLattice& lattice);

}  // namespace affmatch::detail
