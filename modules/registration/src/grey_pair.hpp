#pragma once

#include "affine_lattice.hpp"
#include "imaging/patch_sampler.hpp"

namespace affmatch::detail {

/// Samples from one node of a dense field's lattice to the next.
inline constexpr int kSamplesPerNode = 2;

/// The two images at one blur. The fixed one is a picture of samples `step` pixels apart, with two for each node.
struct GreyPair {
  /// `zoom` is the moving image's pixels to one of the fixed.
  GreyPair(const Pyramid& fixedImage, const Pyramid& movingImage, const AffineLattice& lattice, double zoom);

  /// The moving image at the fixed one's samples, and where that lies inside it.
  std::pair<cv::Mat1f, cv::Mat1b> warped(const AffineLattice& lattice) const;

  float step;
  cv::Mat1f fixed;
  PatchSampler moving;
  cv::Size movingSize;
};

/// The mean of a picture around each node, over about so many nodes each way.
cv::Mat1f meanAtNodes(const cv::Mat1f& picture, int nodes);

}  // namespace affmatch::detail
