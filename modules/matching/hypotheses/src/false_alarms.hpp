#pragma once

#include "pair/constraint.hpp"
#include "pair/pair.hpp"

namespace affmatch::detail {

struct PointEvidence {
  double nats = -INFINITY;  ///< Minus the log of the number of false alarms.
  double threshold = 0;     ///< The inlier threshold at which it is greatest, in shared pixels.
};

/// How far beyond chance the matches agree with a model (Moisan and Stival, IJCV 2004), at the best threshold up to
/// `maxThreshold`. Matches that lie close together count once.
PointEvidence evidenceOfPoints(const Pair& pair, const std::vector<Match>& matches, const Constraint& model,
                               double maxThreshold);

}  // namespace affmatch::detail
