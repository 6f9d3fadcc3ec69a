#pragma once

#include "hypotheses/hypothesis.hpp"
#include "matching/deadline.hpp"

namespace affmatch::detail {

/// Where the pose is in doubt, the images' line segments refine it if they can, and decide between its rivals.
Hypothesis withVanishingPoints(const Pair& pair, Hypothesis hypothesis, Deadline& deadline);

/// With another pose, and only the matches that are inliers to that.
Hypothesis withPose(const RelativePose& pose, const MatchOptions& options, Hypothesis hypothesis);

}  // namespace affmatch::detail
