#pragma once

#include <array>

#include "affmatch/features/features.hpp"

/// What our descriptors would be of a changed image follows from their bins, without looking at the pixels.
namespace affmatch::detail {

/// How many of each image's strongest features `looksMirrored` compares.
inline constexpr int kMirrorHintFeatures = 800;

/// Whether the descriptors are ours, and not merely of their size. It describes a few frames again, and so needs
/// pixels.
bool hasOurDescriptors(const Features& features);

/// The descriptors of the first `count` frames as we make them, whatever those of the features are.
cv::Mat ourDescriptors(const Features& features, int count);

/// Another detector's descriptors cannot be compared with ours, even where they are as long. So if only one image has
/// ours, or will get them, the other is described anew. Throws std::invalid_argument if it lacks the pixels for that.
std::array<Features, 2> withComparableDescriptors(const Features& a, const Features& b);

/// Of the mirror images of the patches.
cv::Mat mirroredDescriptors(const cv::Mat& descriptors);

/// Whether more of the strongest features match those of B's mirror image than B's own. Both need their pixels.
bool looksMirrored(const Features& a, const Features& b);

/// Descriptors of half the length that do not tell a gradient from its opposite. An orientation is then known only up
/// to half a turn; with `bothWays`, the frames so turned follow the given ones.
Features contrastInvariantFeatures(const Features& features, bool bothWays);

}  // namespace affmatch::detail
