#pragma once

#include "affmatch/features/features.hpp"

/// What our descriptors would be of a changed image follows from their bins, without looking at the pixels.
namespace affmatch::detail {

/// Whether the descriptors have the form of ours.
bool hasOurDescriptors(const Features& features);

/// Of the mirror images of the patches.
cv::Mat mirroredDescriptors(const cv::Mat& descriptors);

/// Descriptors of half the length that do not tell a gradient from its opposite. An orientation is then known only up
/// to half a turn; with `bothWays`, the frames so turned follow the given ones.
Features signBlindFeatures(const Features& features, bool bothWays);

}  // namespace affmatch::detail
