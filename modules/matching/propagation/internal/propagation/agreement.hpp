#pragma once

#include <Eigen/LU>

#include "affmatch/geometry/overlap.hpp"
#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

/// What a seed adds to the trust in its region before any pixel is read: its descriptors' distinctness, and a little
/// for merely fitting.
inline double trustOf(double distinctness) {
  constexpr double kForFitting = 0.02;
  return kForFitting + distinctness;
}

/// Compares orientations in b's own normalised frame, where angles mean the same in every view.
inline bool orientationsAgree(const Frame& a, const Frame& b, const Eigen::Matrix2d& linear) {
  constexpr double kMinCosine = 0.87;  // half a radian
  const Eigen::Vector2d direction = b.axes.inverse() * (linear * a.axes.col(0));
  return direction.x() > kMinCosine * direction.norm();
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
