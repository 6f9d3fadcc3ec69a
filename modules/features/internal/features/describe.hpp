#pragma once

#include <vector>

#include "affmatch/features/features.hpp"
#include "features/peaks.hpp"
#include "imaging/pyramid.hpp"

namespace affmatch::detail {

inline constexpr int kMaxOrientations = 2;

/// A frame for each dominant gradient direction of each region: at least one, at most `maxOrientations`.
/// Fills `frames` and `responses`.
Features orientRegions(const Pyramid& pyramid, const std::vector<Detection>& regions,
                       int maxOrientations = kMaxOrientations);

/// 8-bit RootSIFT of each frame's affine-normalised patch, scaled to length 512 as COLMAP's is.
cv::Mat describeFrames(const Pyramid& pyramid, const std::vector<Frame>& frames);

}  // namespace affmatch::detail
