#pragma once

#include "affmatch/matching/result.hpp"
#include "benchmark/data_set.hpp"

namespace affmatch::detail {

/// OpenCV's RANSAC or MAGSAC, or our `estimateModel`.
enum class EstimatorKind { Ransac, Magsac, Ours };

/// Throws std::invalid_argument, listing the names.
EstimatorKind estimatorNamed(const std::string& name);

struct Estimator {
  EstimatorKind kind = EstimatorKind::Magsac;
  double threshold = 0;  ///< Pixels. With 0, OpenCV's take 3 for a homography and 1 otherwise, and ours estimates it.
  int iterations = 10000;
  double confidence = 0.9999;
};

std::string describe(const Estimator& estimator);

/// Gives the result the pair's model, if one fits, or the pose of the matrix that it has. Returns which matches are
/// inliers to a model that was fitted.
std::vector<bool> completeModel(const Estimator& estimator, const TestPair& pair, const std::array<cv::Size, 2>& sizes,
                                MatchResult& result);

}  // namespace affmatch::detail
