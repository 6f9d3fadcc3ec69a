#pragma once

#include <optional>
#include <vector>

#include "features/peaks.hpp"
#include "imaging/pyramid.hpp"

namespace affmatch::detail {

/// The Jaccard index above which the weaker of two regions is dropped.
inline constexpr double kDuplicateOverlap = 0.5;

/// Stretches the frame, keeping its area, towards the shape in which its gradients have no preferred direction
/// (Lindeberg, Baumberg). Empty on an edge, where there is no such shape.
std::optional<Frame> adaptedShape(const Pyramid& pyramid, Frame frame);

/// The `count` strongest detections that pass the filter, have a stable affine shape (if `adapt`), and do not repeat
/// a stronger one. Only about as many as are needed get adapted.
std::vector<Detection> selectRegions(const Pyramid& pyramid, std::vector<Detection> detections, std::size_t count,
                                     bool adapt, const RegionFilter& usable, double maxOverlap = kDuplicateOverlap);

}  // namespace affmatch::detail
