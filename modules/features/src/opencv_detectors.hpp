#pragma once

#include <vector>

#include "affmatch/features/detect.hpp"
#include "features/peaks.hpp"

namespace affmatch::detail {

/// A detector's keypoints, as circles.
std::vector<Detection> findKeypoints(const cv::Mat1b& image, cv::Feature2D& detector);

/// OpenCV's SIFT, AKAZE or ORB, set to offer at least `count` keypoints where the image has them.
cv::Ptr<cv::Feature2D> createKeypointDetector(Detector detector, int count);

}  // namespace affmatch::detail
