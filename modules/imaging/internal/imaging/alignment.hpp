#pragma once

#include <optional>

#include "affmatch/geometry/frame.hpp"
#include "imaging/patch_sampler.hpp"

namespace affmatch::detail {

inline constexpr int kAlignmentSide = 17;  ///< Samples.
using AlignmentGrid = PatchGrid<kAlignmentSide>;
using AlignmentValues = AlignmentGrid::Values;

/// Where a point of one image lies in the other, and how the surroundings map.
struct Placement {
  Eigen::Vector2d point;
  Eigen::Matrix2d linear;
};

struct Alignment {
  Placement placement;
  double correlation = 0;      ///< Of the whole patches; 0 where they do not settle on each other.
  double coreCorrelation = 0;  ///< Of their middles. It falls where the point lies beside what the patch has followed.
  double uncertainty = 0;      ///< Of the position along its worst direction, in shared pixels.
  double step = 1;             ///< Shared pixels between the patch's samples.
  Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();  ///< Of the position, in the target's pixels.
  double variance = 0;                                   ///< Of the anchor's patch, for grey values from 0 to 1.
};

/// The samples of an image that an alignment needs, so that they can outlive it.
struct AnchorPatch {
  /// `steps` has the point, and the pixels from one sample to the next.
  AnchorPatch(const Pyramid& image, const Frame& steps);

  Frame frame;
  cv::Size imageSize;
  AlignmentValues values;
};

/// Affine Lucas-Kanade with brightness and contrast free: moves `guess` until the patch around it in `target`
/// correlates best with the patch around `point` in `anchor`. Empty where the patch cannot tell: it lacks
/// two-dimensional structure, or lies mostly outside an image. With `ownSurface`, the samples count the more, the
/// more they look like the middle one: at a depth edge, those are likely to lie on its surface.
std::optional<Alignment> alignPatches(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                                      const Placement& guess, double step, bool ownSurface = false);

/// The same for a patch that was sampled before. The result's step is 1.
std::optional<Alignment> alignPatch(const AnchorPatch& anchor, const Pyramid& target, const Placement& guess,
                                    bool ownSurface = false);

/// The correlation of the patch's middle with the target at a place, without any alignment.
double coreCorrelationAt(const AnchorPatch& anchor, const Pyramid& target, const Placement& place);

/// 1 less the correlation of two aligned patches, over the samples that look like the middle one in both (Yoon and
/// Kweon, 2006). It is high where a patch has followed a surface beside its centre; and the more so, the bolder the
/// patch is.
double centreMismatch(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                      const Placement& place, double step);

}  // namespace affmatch::detail
