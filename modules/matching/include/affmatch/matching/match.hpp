#pragma once

#include <opencv2/core/mat.hpp>

#include "affmatch/features/features.hpp"
#include "affmatch/matching/options.hpp"
#include "affmatch/matching/result.hpp"

namespace affmatch {

/// Detects and matches. Images and masks are as for detectFeatures; no match lies outside a mask.
MatchResult matchImages(const cv::Mat& imageA, const cv::Mat& imageB, const MatchOptions& options = {},
                        const cv::Mat& maskA = cv::Mat(), const cv::Mat& maskB = cv::Mat());

/// Matches features that were computed before. Where either side lacks its `pixels`, the matches are those of
/// propagation alone, with no alignment.
MatchResult matchFeatures(const Features& a, const Features& b, const MatchOptions& options = {});

/// The detection options that matchImages uses for an image of this size.
DetectOptions detectionOptions(const MatchOptions& options, cv::Size imageSize);

}  // namespace affmatch
