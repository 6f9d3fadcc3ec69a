#pragma once

#include "affmatch/geometry/overlap.hpp"
#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

/// What a match adds to its region's evidence: its descriptors' distinctness, and a little for merely fitting.
inline double evidenceOf(double distinctness) {
  constexpr double kForFitting = 0.02;
  return kForFitting + distinctness;
}

/// The Jaccard index of two frames' ellipses in one image.
inline double frameOverlap(const Frame& first, const Frame& second) {
  return overlapRatio(Ellipse::fromFrame(first, kRegionMagnification),
                      Ellipse::fromFrame(second, kRegionMagnification));
}

/// The same for a match's two ellipses, once alignment has put one centre on the other.
inline double shapeOverlap(const Match& match) {
  return frameOverlap({match.b.centre, match.local * match.a.axes}, match.b);
}

}  // namespace affmatch::detail
