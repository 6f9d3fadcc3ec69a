#pragma once

#include <array>
#include <mutex>
#include <vector>

#include "affmatch/features/features.hpp"
#include "features/views.hpp"
#include "imaging/grey_image.hpp"
#include "imaging/pyramid.hpp"

namespace affmatch::detail {

/// Everything that is derived from one image's pixels. What only some pairs need is made on first use and kept.
class PreparedImage {
 public:
  explicit PreparedImage(const GreyImage& image) : inside_(image.inside), pyramid_(image.pixels) {}

  const Pyramid& pyramid() const { return pyramid_; }
  cv::Size size() const { return pyramid_.image().size(); }
  double area() const { return static_cast<double>(pyramid_.image().total()); }
  /// Empty where all is inside.
  const cv::Mat1b& mask() const { return inside_; }

  /// Whether the point is in the image and its mask.
  bool contains(const Eigen::Vector2d& point) const;
  /// Whether a region's centre is in the mask, and its core clear of the border.
  bool holds(const Frame& region) const;

  /// The features of one round of simulated views, in this image's coordinates.
  const Features& viewFeatures(int round) const;

 private:
  cv::Mat1b inside_;
  Pyramid pyramid_;
  mutable std::array<std::once_flag, kViewRounds> viewsMade_;
  mutable std::array<Features, kViewRounds> views_;
};

/// How many regions to detect in an image of this many pixels, where the caller does not say.
int defaultRegionCount(double pixels);

/// Appends the frames, responses and descriptors of `more`.
void append(Features& features, const Features& more);

}  // namespace affmatch::detail
