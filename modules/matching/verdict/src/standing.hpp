#pragma once

#include "pair/findings.hpp"
#include "pair/pair.hpp"

namespace affmatch::detail {

/// Whether a rival explains the same ground about as well, before the witness that decided.
bool isTied(const Findings& findings);

}  // namespace affmatch::detail
