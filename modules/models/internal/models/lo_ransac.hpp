#pragma once

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <opencv2/core.hpp>
#include <optional>

namespace affmatch::detail {

inline constexpr double kRansacConfidence = 0.999;  ///< That some sample has held only inliers.

struct RansacOptions {
  int sampleSize = 2;
  int maxIterations = 1000;
  std::uint64_t seed = 0;
  int minIterations = 20;  ///< A sample of inliers is still noisy, so the first is not enough.
};

struct RansacScore {
  double support = 0;  ///< Higher is better.
  double inlierRatio = 0;
};

/// RANSAC with local optimisation (Chum, Matas and Kittler, 2003) and an adaptive number of iterations.
/// `solve(random)` draws a minimal sample and returns the models through it, `score(model)` gives a RansacScore, and
/// `refine(model)` fits a model to its inliers. Empty if no model has any support.
template <class Solve, class Score, class Refine>
std::optional<Eigen::Matrix3d> loRansac(const RansacOptions& options, const Solve& solve, const Score& score,
                                        const Refine& refine) {
  cv::RNG random(options.seed + 1);
  std::optional<Eigen::Matrix3d> best;
  RansacScore bestScore;
  const auto improves = [&](const Eigen::Matrix3d& model) {
    const RansacScore own = score(model);
    if (!(own.support > bestScore.support)) return false;
    best = model;
    bestScore = own;
    return true;
  };
  for (int iteration = 0; iteration < options.maxIterations; ++iteration) {
    const double missed = std::pow(1 - std::pow(bestScore.inlierRatio, options.sampleSize), iteration);
    if (iteration >= options.minIterations && missed < 1 - kRansacConfidence) break;
    for (const Eigen::Matrix3d& model : solve(random)) {
      if (improves(model)) improves(refine(model));
    }
  }
  return best;
}

}  // namespace affmatch::detail
