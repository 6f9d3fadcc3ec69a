#pragma once

#include "pair/pair.hpp"
#include "pair/region_set.hpp"

namespace affmatch::detail {

/// Whether a rival explains the same image area about as well, before the verifier that decided.
bool isTied(const RegionSet& regionSet);

}  // namespace affmatch::detail
