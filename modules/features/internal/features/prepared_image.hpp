#pragma once

#include <array>
#include <opencv2/core.hpp>
#include <optional>
#include <vector>

#include "affmatch/features/detect.hpp"
#include "features/append.hpp"
#include "features/views.hpp"
#include "imaging/grey_image.hpp"
#include "imaging/pyramid.hpp"
#include "imaging/structure_field.hpp"

namespace affmatch::detail {

/// Everything that is derived from one image's pixels. What only some pairs need is made on first use and kept.
class PreparedImage {
 public:
  explicit PreparedImage(const GreyImage& image) : image_(image), pyramid_(image.pixels) {}
  /// The same pixels and scale space, within a further mask.
  PreparedImage(const PreparedImage& whole, const cv::Mat1b& inside)
      : image_{whole.image_.pixels, whole.mask().empty() ? inside : cv::Mat1b(inside & whole.mask()),
               whole.image_.colour},
        pyramid_(whole.pyramid_) {}

  const GreyImage& image() const { return image_; }
  const Pyramid& pyramid() const { return pyramid_; }
  const StructureField& structure() const;
  cv::Size size() const { return pyramid_.image().size(); }
  double area() const { return static_cast<double>(pyramid_.image().total()); }
  /// Empty where all is inside.
  const cv::Mat1b& mask() const { return image_.inside; }

  /// Whether the point is in the image and its mask.
  bool contains(const Eigen::Vector2d& point) const;
  /// Whether a region's centre is in the mask, and its core clear of the border.
  bool holds(const Frame& region) const;

  /// The features of the synthesised views, in this image's coordinates. The caller may have `rendered` those already.
  const Features& viewFeatures(const SynthesisedViews* rendered = nullptr) const;
  const std::vector<std::array<Eigen::Vector2d, 2>>& lineSegments() const;

 private:
  GreyImage image_;
  Pyramid pyramid_;
  mutable Once structureMade_;
  mutable std::optional<StructureField> structure_;
  mutable Once viewsMade_;
  mutable Features views_;
  mutable Once segmentsMade_;
  mutable std::vector<std::array<Eigen::Vector2d, 2>> segments_;
};

/// detectFeatures, for an image that is prepared already.
Features detectIn(const std::shared_ptr<const PreparedImage>& pixels, const DetectOptions& options);

/// Whether the features have an image that is large enough to show anything.
inline bool hasPixels(const Features& features) {
  return features.pixels && !features.pixels->pyramid().octaves().empty();
}

/// How many regions to detect in an image of this many pixels, where the caller does not say.
int defaultRegionCount(double pixels);

}  // namespace affmatch::detail
