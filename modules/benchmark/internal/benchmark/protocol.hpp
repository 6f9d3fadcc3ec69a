#pragma once

#include <opencv2/core/mat.hpp>

#include "benchmark/data_set.hpp"
#include "benchmark/estimator.hpp"

namespace affmatch::detail {

/// What a protocol scores. The last two score detectors, and the others matchers.
enum class Metric { MatchingAccuracy, Homography, Pose, Repeatability, RepeatabilityByCount };

/// The numbers of regions over which Metric::RepeatabilityByCount averages.
inline constexpr std::array kRegionCounts{100, 200, 500, 1000};

/// A published way to score methods, the same for each of them. docs/evaluation.md names the sources.
struct Protocol {
  std::string name;
  Metric metric = Metric::MatchingAccuracy;
  /// The size to which images are resized, in pixels. At most one of the three is set.
  int shortSide = 0;
  int longSide = 0;
  cv::Size exactSize = {};
  int limit = 0;  ///< Of a matcher's keypoints; 0 for none.
  Estimator estimator = {};
  bool thresholdInStoredPixels = false;
  std::vector<int> aucLimits = {};  ///< Pixels or degrees.
  bool limitsMatches =
      false;  ///< Whether the limit also holds for the matches, as for a matcher that has no keypoints.

  bool scoresDetectors() const { return metric >= Metric::Repeatability; }
};

/// Throws std::invalid_argument, listing the names.
Protocol protocolNamed(const std::string& name);

/// The pairs that the protocol scores, each with the model that it fits. Throws std::runtime_error if their ground
/// truth does not suit it.
std::vector<TestPair> pairsUnder(const Protocol& protocol, std::vector<TestPair> pairs);

/// Resizes the image in place. Returns the map from the old pixels to the new.
Eigen::Matrix3d resizeUnder(const Protocol& protocol, cv::Mat& image);

/// Its name and all its settings, as one line.
std::string describe(const Protocol& protocol);

}  // namespace affmatch::detail
