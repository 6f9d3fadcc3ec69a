#pragma once

#include <opencv2/core/types.hpp>

#include "affmatch/matching/result.hpp"

namespace affmatch {

struct EstimateOptions {
  Model model = Model::Homography;  ///< Any but Model::None.
  /// These five are as in MatchOptions.
  std::optional<Eigen::Matrix3d> intrinsicsA;
  std::optional<Eigen::Matrix3d> intrinsicsB;
  Distortion distortionA;
  Distortion distortionB;
  double minOverlap = 0.4;
  /// The inlier threshold, in the units of the coarser side. With 0, it is estimated from the residuals.
  double maxModelError = 0;
  /// Empty, or one for each match. Higher is better, on any scale.
  std::vector<double> scores;
  /// Both empty, or the axes of each match's two frames, at the detection scale: `toFrame(keypoint).axes`.
  std::vector<Eigen::Matrix2d> axesA;
  std::vector<Eigen::Matrix2d> axesB;
  /// A matrix on pixels, as FittedModel::matrix. It competes with those that are sampled.
  std::optional<Eigen::Matrix3d> initial;
  /// Where they are empty, the box around the points stands for the image.
  cv::Size imageSizeA;
  cv::Size imageSizeB;
  std::uint64_t seed = 0;
  int threads = 0;
};

/// Fits a model to matches that may be mostly outliers, with the estimator that matchImages uses. The result's
/// `matches` are the inliers, unmoved, and `inliers` has an entry for each row. Each side may have any units. Another
/// pose or motion is among the `alternatives`. Throws std::invalid_argument for arrays that differ in length or are not
/// finite.
MatchResult estimateModel(const std::vector<Eigen::Vector2d>& pointsA, const std::vector<Eigen::Vector2d>& pointsB,
                          const EstimateOptions& options = {});

}  // namespace affmatch
