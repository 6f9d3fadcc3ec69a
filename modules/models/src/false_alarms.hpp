#pragma once

#include "hypotheses.hpp"

namespace affmatch::detail {

struct Consensus {
  double nats = -INFINITY;       ///< Minus the log of the number of false alarms. Above 0, chance is an unlikely cause.
  double natsOfAll = -INFINITY;  ///< The same if all inliers were independent.
  double threshold = 0;          ///< The inlier threshold that the errors suggest, in shared pixels.
};

/// How far beyond chance tentative points agree with a model (Moisan and Stival, IJCV 2004), at the best threshold up
/// to `maxThreshold`. Every model through `sampleSize` of them counts as tried, and inliers that lie close together
/// count once.
Consensus consensusOf(const Points& points, const Eigen::Matrix3d& matrix, double maxThreshold, std::size_t sampleSize,
                      const FitOptions& options);

}  // namespace affmatch::detail
