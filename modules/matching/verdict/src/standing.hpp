#pragma once

#include "pair/findings.hpp"
#include "pair/pair.hpp"

namespace affmatch::detail {

/// Of the findings' regions, in nats. They add up only where one model binds them, or nothing looks alike.
double evidenceOf(const Pair& pair, const Findings& findings);

/// Whether that is well above what chance and the look-alikes in these images reach.
bool isStrong(const Pair& pair, const Findings& findings);

/// Those of the witness that has found more evidence.
const Winners& decidingWinners(const Findings& findings);

/// Whether a rival explains the same ground about as well, before the witness that decided.
bool isTied(const Findings& findings);

}  // namespace affmatch::detail
