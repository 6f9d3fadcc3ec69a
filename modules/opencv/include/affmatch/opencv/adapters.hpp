#pragma once

#include <opencv2/features2d.hpp>
#include <vector>

#include "affmatch/features/detect.hpp"
#include "affmatch/matching/result.hpp"

namespace affmatch {

/// Our detectors as a cv::Feature2D, with 128-byte descriptors for cv::NORM_L2. A cv::UMat gets them as floats, since
/// that is how the stitcher asks, and its matcher takes bytes for bits. A keypoint cannot hold an ellipse, so `compute`
/// adapts the shape again; it keeps every keypoint, and its angle if it has one.
cv::Ptr<cv::Feature2D> createFeature2D(const DetectOptions& options = {});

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
