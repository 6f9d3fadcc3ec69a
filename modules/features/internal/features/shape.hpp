#pragma once

#include <optional>
#include <vector>

#include "features/peaks.hpp"
#include "imaging/pyramid.hpp"

namespace affmatch::detail {

/// Stretches the frame, keeping its area, towards the shape in which its gradients have no preferred direction
/// (Lindeberg, Baumberg). Empty on an edge, where there is no such shape.
std::optional<Frame> adaptedShape(const Pyramid& pyramid, Frame frame);

/// The `count` strongest detections that pass the filter, have a stable affine shape (if `adapt`), and do not repeat
/// a stronger one. Only about as many as are needed get adapted.
std::vector<Detection> selectRegions(const Pyramid& pyramid, std::vector<Detection> detections, std::size_t count,
                                     bool adapt, const RegionFilter& usable);

}  // namespace affmatch::detail
