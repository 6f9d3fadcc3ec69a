#pragma once

#include "grey_pair.hpp"

namespace affmatch::detail {

/// Interpolation puts a depth edge halfway between two surfaces' matches. This lets each node take the surface of a
/// node near by, where that explains its own pixels better.
void moveDepthEdges(const GreyPair& pair, AffineLattice& lattice);

}  // namespace affmatch::detail
