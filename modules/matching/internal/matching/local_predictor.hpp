#pragma once

#include "affmatch/matching/result.hpp"
#include "geometry/local_affinity.hpp"

namespace affmatch::detail {

/// Predicts the affine transform at a point of A from the matches around it, by moving least squares. The caller
/// chooses those that lie on the nearest one's surface.
class LocalPredictor {
 public:
  /// `falloff` maps offsets in A to units in which a match at 1 has a quarter of the weight of one at the point.
  LocalPredictor(const Eigen::Vector2d& point, const Match& nearest, const Eigen::Matrix2d& falloff)
      : point_(point),
        sharedPixel_(SharedPixels(nearest.local).inA),
        falloff_(falloff),
        fit_(point, nearest.b.centre) {}

  /// The match's own transform, `linear`, counts as two points that lie `axesLength` shared pixels from it.
  void add(const Match& match, const Eigen::Matrix2d& linear, double axesLength, double weight = 1) {
    weight /= square(1 + (falloff_ * (match.a.centre - point_)).squaredNorm());
    const Eigen::Matrix2d axes = axesLength * sharedPixel_;
    fit_.addPoints(match.a.centre, match.b.centre, weight);
    fit_.addAxes(axes, linear * axes, weight);
  }

  Affinity predict() const { return fit_.solve(); }

 private:
  Eigen::Vector2d point_;
  Eigen::Matrix2d sharedPixel_;
  Eigen::Matrix2d falloff_;
  AffinityFit fit_;
};

}  // namespace affmatch::detail
