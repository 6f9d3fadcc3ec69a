#pragma once

#include "grey_pair.hpp"

namespace affmatch::detail {

/// One step of Lucas-Kanade at every node, with brightness and contrast free, over about `window` nodes each way.
void alignNodes(const GreyPair& pair, int window, AffineLattice& lattice);

}  // namespace affmatch::detail
