#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

#include "affmatch/features/detect.hpp"
#include "imaging/pyramid.hpp"

namespace affmatch::detail {

/// A region before it has an orientation or a descriptor.
struct Detection {
  Frame frame;
  float strength = 0;
};

/// A peak's strength is its contrast times this power of its scale. The noise in a response falls as 1 / scale; a
/// lesser power ranks by that, and yet keeps the finer and more exact peaks.
inline constexpr float kScalePower = 0.85F;

/// Says whether a region may be used.
using RegionFilter = std::function<bool(const Frame&)>;

/// The circles at which a Hessian, Harris or DoG response peaks in position and scale, to sub-sample precision.
/// Peaks far weaker than the `wanted` strongest usable ones may be left out.
std::vector<Detection> findScalePeaks(const Pyramid& pyramid, Detector detector, std::size_t wanted,
                                      const RegionFilter& usable);

/// The same for one octave. `peaks` has those of the coarser ones.
void addScalePeaks(const Octave& octave, Detector detector, std::size_t wanted, const RegionFilter& usable,
                   std::vector<Detection>& peaks);

std::size_t peaksNeededFor(std::size_t regions);

/// The strongest blob or saddle in each square of `cellSize` pixels that has one: points spread over the image.
std::vector<Eigen::Vector2d> findSpreadPeaks(const Pyramid& pyramid, double cellSize);

}  // namespace affmatch::detail
