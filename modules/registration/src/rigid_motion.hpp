#pragma once

#include <optional>

#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

/// The camera's motion through a rigid scene, as far as a result without a model shows one.
struct RigidMotion {
  FittedModel fundamental;
  std::vector<Match> inliers;  ///< Among a sample of the matches.
  double inlierRatio = 0;
};

/// Fitted to the regions that are too large to be repeated structure. Empty unless most of their matches are inliers.
std::optional<RigidMotion> rigidMotionOf(const MatchResult& result);

/// Without a model, a window may match its like on another wall, and the flow would follow it. This drops the small
/// regions that lie far from the rigid motion. `side` is the moving image's mean one.
void dropStrayRegions(const RigidMotion& motion, double side, MatchResult& result);

}  // namespace affmatch::detail
