#pragma once

#include <optional>

#include "imaging/alignment.hpp"
#include "imaging/structure_field.hpp"

/// A patch is tried at every shift around a guess. `step` is the shared pixels between its samples.
namespace affmatch::detail {

inline constexpr int kStructureBlockSide = 25;  ///< Samples.
inline constexpr int kStructureReach = 7;       ///< Samples that it is shifted each way.

/// A pooled block is five: one in the middle, and four so far off along both diagonals.
inline constexpr int kPooledBlocks = 5;
inline constexpr int kPooledOffset = 20;

struct BlockMatch {
  Eigen::Vector2d point;                                 ///< In the target.
  double travel = 0;                                     ///< From the guess, in samples.
  double correlation = 0;                                ///< 0 where no shift is a peak.
  double coreCorrelation = 0;                            ///< Of the blocks' middles.
  double rival = 0;                                      ///< The best correlation off the peak.
  double uncertainty = 0;                                ///< Along the worst direction, in samples.
  Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();  ///< In the target's pixels.
};

/// The shift at which the edges around `point` agree best with the target's. Empty where either has too few to tell.
std::optional<BlockMatch> matchStructure(const StructureField& anchor, const StructureField& target,
                                         const Eigen::Vector2d& point, const Placement& guess, double step,
                                         bool pooled = false);

struct Peak {
  Eigen::Vector2d offset;     ///< From the middle value.
  Eigen::Matrix2d sharpness;  ///< The negative Hessian.
};

/// Fits a paraboloid to the 3x3 values around a greatest one. Empty where they do not fall in every direction.
std::optional<Peak> fitPeak(const Eigen::Array33f& around);

/// How well the grey patch around `point` correlates with the target's near its `place`, but not at it.
double rivalCorrelation(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                        const Placement& place, double step);

/// The places within 14 samples of the guess at which the grey patch may fit best, the nearest first.
std::vector<BlockMatch> greyPeaks(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                                  const Placement& guess, double step);

}  // namespace affmatch::detail
