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
  double support = 0;      ///< Higher is better.
  double inlierRatio = 0;  ///< Among the points as they are drawn.
};

/// For a model that has no local optimisation.
inline Eigen::Matrix3d unrefined(const Eigen::Matrix3d& model) { return model; }

/// RANSAC with local optimisation (Chum, Matas and Kittler, 2003) and an adaptive number of iterations.
/// `solve(random)` draws a minimal sample and returns the models through it. `score(model, toBeat)` gives a
/// RansacScore, and may give up on a model that will not reach that support. `refine(model)` fits a model to its
/// inliers; it is called for each sample that beats all earlier samples. Empty if no model has any support.
template <class Solve, class Score, class Refine>
std::optional<Eigen::Matrix3d> loRansac(const RansacOptions& options, const Solve& solve, const Score& score,
                                        const Refine& refine) {
  cv::RNG random(options.seed + 1);
  std::optional<Eigen::Matrix3d> best;
  double bestSupport = 0, bestOfSamples = 0, needed = INFINITY;
  const auto offer = [&](const Eigen::Matrix3d& model, const RansacScore& own) {
    if (!(own.support > bestSupport)) return;
    best = model;
    bestSupport = own.support;
    const double allInliers = std::pow(std::min(own.inlierRatio, 1.0), options.sampleSize);
    needed = allInliers > 0 ? std::log1p(-kRansacConfidence) / std::log1p(-allInliers) : INFINITY;
  };
  for (int i = 0; i < options.maxIterations && (i < options.minIterations || i < needed); ++i) {
    for (const Eigen::Matrix3d& model : solve(random)) {
      const RansacScore own = score(model, bestOfSamples);
      if (!(own.support > bestOfSamples)) continue;
      bestOfSamples = own.support;
      offer(model, own);
      const Eigen::Matrix3d refined = refine(model);
      offer(refined, score(refined, 0.0));
    }
  }
  return best;
}

}  // namespace affmatch::detail
