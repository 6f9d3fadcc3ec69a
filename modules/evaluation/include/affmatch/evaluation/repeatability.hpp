#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

#include "affmatch/features/features.hpp"

namespace affmatch {

struct RepeatabilityOptions {
  /// Both ellipses of a pair are magnified until A's has this mean radius, in pixels, so that a detector gains nothing
  /// by drawing its regions larger. 0 compares them as they are.
  double normalisedRadius = 30;
  /// Regions are compared if their centres are within four radii. With this, that is the normalised radius, as Lenc and
  /// Vedaldi (BMVC 2018) have it, and not the region's own.
  bool normalisedReach = false;
};

struct RepeatabilityLevel {
  double overlapError = 0;  ///< Pairs count if their error is below it.
  int correspondences = 0;
  double repeatability = 0;  ///< Correspondences over the smaller of the common counts; 0 if that is 0.
};

struct MatchingScore {
  int correct = 0;   ///< Pairs assigned by descriptor that are also correspondences at 40% overlap error.
  double score = 0;  ///< Over the smaller of the common counts.
};

struct Repeatability {
  int commonA = 0;  ///< Regions of A that lie wholly inside both images.
  int commonB = 0;
  std::vector<RepeatabilityLevel> levels;  ///< At 10% to 60% overlap error.
  std::optional<MatchingScore> matching;   ///< If both sides have descriptors.
  /// Of Rey-Otero, Delbracio and Morel (2015), at 40%: regions that lie on each other count as one.
  double nonRedundant = 0;
  double medianRadius = 0;  ///< Of all A's ellipses, in pixels.
  double coverage = 0;      ///< The share of A that they cover.

  /// The level that papers quote: 40%.
  const RepeatabilityLevel& usual() const { return levels.at(3); }
};

/// The protocol of Mikolajczyk et al. (IJCV 2005), with exact areas; docs/evaluation.md has its steps.
/// Both sides need their `imageSize`. A region counts once, however many orientations it has.
Repeatability measureRepeatability(const Features& a, const Features& b, const Eigen::Matrix3d& homography,
                                   const RepeatabilityOptions& options = {});

/// One line that says which protocol the options amount to.
std::string describeProtocol(const RepeatabilityOptions& options);

}  // namespace affmatch
