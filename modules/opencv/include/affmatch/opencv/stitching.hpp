#pragma once

#include <opencv2/stitching/detail/matchers.hpp>

#include "affmatch/features/detect.hpp"

namespace affmatch {

/// For cv::Stitcher::setFeaturesFinder. Each descriptor row ends with its frame's shape, for the matcher below.
/// The stitcher's own matcher works too.
cv::Ptr<cv::Feature2D> createStitchingFinder(const DetectOptions& options = {});

/// For cv::Stitcher::setFeaturesMatcher: propagation, then a homography. The stitcher hands it no pixels, so there is
/// no alignment. With another finder, it takes the keypoints as circles and compares by Euclidean distance.
cv::Ptr<cv::detail::FeaturesMatcher> createStitchingMatcher();

}  // namespace affmatch
