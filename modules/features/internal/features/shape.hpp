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

/// Takes detections, strongest first, that pass the filter, have a stable affine shape (if `adapt`), and do not repeat
/// a stronger one. Only about as many as are asked for get adapted. The pyramid must outlive it.
class RegionSelector {
 public:
  RegionSelector(const Pyramid& pyramid, bool adapt, double maxOverlap = kDuplicateOverlap)
      : pyramid_(pyramid), adapt_(adapt), maxOverlap_(maxOverlap) {}

  RegionSelector& offer(const std::vector<Detection>& detections, const RegionFilter& usable);

  /// The regions that follow those taken before, until there are `count` in all.
  std::vector<Detection> takeUpTo(std::size_t count);

 private:
  const Pyramid& pyramid_;
  std::vector<Detection> detections_;
  bool adapt_;
  double maxOverlap_;
  std::vector<std::pair<float, std::size_t>> open_;  // minus the strength, and the index, of those not yet adapted
  std::vector<Detection> regions_;
  std::size_t taken_ = 0;
};

}  // namespace affmatch::detail
