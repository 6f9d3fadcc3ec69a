#pragma once

#include <array>
#include <string>
#include <vector>

#include "affmatch/evaluation/accuracy.hpp"
#include "affmatch/evaluation/repeatability.hpp"

namespace affmatch::detail {

/// Homography accuracy is the share of pairs whose corner error is at most each of these, in pixels.
inline constexpr std::array kCornerThresholds{1, 3, 5};

/// The first image of a scene against another.
struct PairScores {
  std::string scene;
  int image = 0;                         ///< The other's number, from 2.
  std::vector<Repeatability> detectors;  ///< In the order of Benchmark::detectors.
  std::optional<MatchAccuracy> matcher;
};

struct DetectorSummary {
  std::vector<double> repeatabilityByLevel;
  double repeatability = 0;  ///< At 40% overlap error, as are the next two.
  double correspondences = 0;
  std::optional<double> matchingScore;
};

struct MatcherSummary {
  double matches = 0;
  std::array<double, kAccuracyThresholds> meanAccuracy{};
  std::array<double, kCornerThresholds.size()> homographyAccuracy{};
};

struct Benchmark {
  std::string folder;
  std::string protocol;
  std::vector<std::string> detectors;
  std::vector<PairScores> pairs;

  /// In the order of their first pairs.
  std::vector<std::string> scenes() const;
  /// Means over the pairs of a scene, or of all scenes for an empty name.
  DetectorSummary summariseDetector(std::size_t detector, const std::string& scene = "") const;
  std::optional<MatcherSummary> summariseMatcher(const std::string& scene = "") const;
};

}  // namespace affmatch::detail
