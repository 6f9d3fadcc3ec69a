#pragma once

#include <opencv2/features2d.hpp>
#include <vector>

#include "affmatch/features/detect.hpp"
#include "affmatch/matching/result.hpp"

namespace affmatch {

/// Our detectors as a cv::Feature2D, with descriptors of 128 values for cv::NORM_L2. A keypoint cannot hold an ellipse,
/// so `compute` adapts the shape again; it keeps every keypoint, and its angle if it has one. The values are whole
/// numbers to 255. As CV_8U they take less room, but OpenCV's stitcher takes them for bits, and FLANN refuses them.
cv::Ptr<cv::Feature2D> createFeature2D(const DetectOptions& options = {}, int descriptorType = CV_32F);

/// Match i joins keypoint i of A to keypoint i of B. A DMatch's distance is 1 minus the match's score.
struct OpenCvMatches {
  std::vector<cv::KeyPoint> keypointsA;
  std::vector<cv::KeyPoint> keypointsB;
  std::vector<cv::DMatch> matches;
  std::vector<cv::Point2f> pointsA;  ///< The keypoints' positions, as cv::findHomography takes them.
  std::vector<cv::Point2f> pointsB;
};

OpenCvMatches toOpenCv(const MatchResult& result);

}  // namespace affmatch
