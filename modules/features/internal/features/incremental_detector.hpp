#pragma once

#include "features/prepared_image.hpp"
#include "features/shape.hpp"

namespace affmatch::detail {

/// Gives an image's Hessian-Affine features in steps, strongest first. No step repeats the work of another.
/// Numbers of regions are shares of the default for the image's size.
class IncrementalDetector {
 public:
  IncrementalDetector(std::shared_ptr<const PreparedImage> pixels, bool adaptShape, double finalShare)
      : pixels_(std::move(pixels)), wanted_(regionsFor(finalShare)), selector_(pixels_->pyramid(), adaptShape) {}

  /// The features that follow those given before, up to `share` in all. With `coarseWillDo`, the fine octaves, which
  /// cost most and have few of the strongest peaks, are left for a later step if the others have enough.
  Features detectUpTo(double share, bool coarseWillDo);

 private:
  std::size_t regionsFor(double share) const {
    return static_cast<std::size_t>(share * defaultRegionCount(pixels_->area()));
  }

  std::shared_ptr<const PreparedImage> pixels_;
  std::size_t wanted_;
  RegionSelector selector_;
  std::vector<Detection> peaks_;
  std::size_t searchedOctaves_ = 0;  // from the coarsest
};

}  // namespace affmatch::detail
