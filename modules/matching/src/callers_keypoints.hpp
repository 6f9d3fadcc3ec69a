#pragma once

#include "pair/context.hpp"
#include "pair/pair.hpp"

namespace affmatch::detail {

/// Where an image's features are another detector's, its keypoints are what the caller wants matched. This localises
/// each of them in the other image, without moving it, and puts those matches in place of the ones that moved them.
void keepCallersKeypoints(const Pair& pair, MatchResult& result, Context& context);

}  // namespace affmatch::detail
