#pragma once

#include <array>

#include "affmatch/features/features.hpp"

namespace affmatch::detail {

struct View;

/// An image as a tilted camera would see it from several sides. The views and their peaks are made once, for both kinds
/// of features. Those have their frames mapped back to the image, which must outlive this.
class SynthesisedViews {
 public:
  explicit SynthesisedViews(const PreparedImage& image);

  /// Hessian-Affine features. They reach slants at which shape adaptation alone fails.
  Features tiltedFeatures() const;

  /// Features shaped as circles on the three orthogonal planes of a room or a building. The columns of
  /// `vanishingPoints` are the camera matrix times the unit directions of those planes' edges.
  Features featuresOnPlanes(const Eigen::Matrix3d& vanishingPoints) const;

 private:
  const PreparedImage& image_;
  std::vector<std::shared_ptr<const View>> views_;
};

/// The features of one view of each image, whose pixels have the given sides. Where those correspond, the two views
/// show the scene alike.
std::array<Features, 2> detectRectified(const PreparedImage& a, const Eigen::Matrix2d& stepsInA, const PreparedImage& b,
                                        const Eigen::Matrix2d& stepsInB);

}  // namespace affmatch::detail
