#pragma once

#include "track.hpp"

namespace affmatch::detail {

/// Up to `wanted` points at which to start tracks, the best first. They keep their distance from the tracks and from
/// each other, so that `maxTracks` would cover the frame.
std::vector<Eigen::Vector2d> pickPoints(const PreparedImage& frame, const std::vector<Track>& tracks, int maxTracks,
                                        int wanted);

/// Ends those of the tracker's own tracks that have come too near to an older one, or are too many. They must be in the
/// order of their ids. In both functions, only the tracks that were found in the frame count.
void thinOut(std::vector<Track>& tracks, cv::Size size, int maxTracks);

}  // namespace affmatch::detail
