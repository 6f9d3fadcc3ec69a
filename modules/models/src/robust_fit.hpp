#pragma once

#include "hypotheses.hpp"

namespace affmatch::detail {

/// The best model of the options' kind, which must name the extents. Empty where too few points fit any, or no more
/// tentative ones than would by chance. Those of less than `leastEvidence` nats are not worth refining.
std::optional<RobustFit> fitRobustly(Points points, FitOptions options, double leastEvidence = 0);

}  // namespace affmatch::detail
