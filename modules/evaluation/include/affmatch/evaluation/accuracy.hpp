#pragma once

#include <Eigen/Core>
#include <array>
#include <opencv2/core/types.hpp>
#include <optional>

#include "affmatch/matching/result.hpp"

namespace affmatch {

/// Matches are judged at 1, 2, ... this many pixels.
inline constexpr int kAccuracyThresholds = 10;

struct MatchAccuracy {
  int matches = 0;
  /// withinPixels[t - 1] is the share of matches within t pixels of the ground truth, in B; 0 where there are none.
  std::array<double, kAccuracyThresholds> withinPixels{};
  /// The mean distance in B between A's four corners under the fitted and the true homography, if one was fitted.
  std::optional<double> cornerError;
};

MatchAccuracy measureAccuracy(const MatchResult& result, const Eigen::Matrix3d& trueHomography, cv::Size sizeA);

}  // namespace affmatch
