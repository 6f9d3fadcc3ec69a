#pragma once

#include <filesystem>

#include "affmatch/features/detect.hpp"
#include "affmatch/io/image.hpp"
#include "benchmark/methods.hpp"
#include "benchmark/scores.hpp"

namespace affmatch::detail {

inline constexpr int kBenchmarkRegions = 2000;  // equal counts make detectors comparable

struct BenchmarkOptions {
  std::vector<std::string> detectors;  ///< As builtInDetector names them. Each is scored by itself.
  DetectOptions detection{{}, {}, kBenchmarkRegions, true, {}};  ///< Only its number of regions, and its shapes.
  std::vector<std::filesystem::path> regionFolders;
  std::vector<std::string> matchers{kOurMatcher};  ///< Or "sift" or "orb".
  std::vector<std::filesystem::path> matchFolders;
  std::filesystem::path imageFolder;  ///< Of a list of pairs; by default its own.
  double tolerance = 5;               ///< Pixels.
  RepeatabilityOptions repeatability;
  ReadImageOptions reading;
  ProgressCallback progress;
  std::filesystem::path json, csv, report, latex, markdown, plotFolder;  ///< Outputs; each is written if it is named.
  MatchOptions matching;     ///< For our matcher. The model and the cameras are each pair's.
  std::optional<int> shake;  ///< The seed with which to change the images a little.
  bool turn = false;         ///< Whether a shake also turns B.
  bool fields = false;       ///< Whether to score our dense field too, where there is ground truth for every pixel.
  /// Without one, built-in matchers remove their outliers, and only built-in detectors are limited.
  std::optional<Protocol> protocol;
  std::optional<EstimatorKind> estimator;  ///< These two replace the protocol's, or MAGSAC and its thresholds.
  double inlierThreshold = 0;              ///< Pixels.
  std::vector<MatcherMethod> otherMatchers;
  std::vector<DetectorMethod> otherDetectors;
  std::filesystem::path cache;  ///< The folder in which methods' results are kept.
  bool timed = true;  ///< Otherwise no seconds are stated, and built-in methods run on the pairs side by side.
};

/// The data set is a folder of sequences, or a list of pairs. All files but the images are checked before
/// the work starts. Throws FileError.
Benchmark runBenchmark(const std::filesystem::path& dataSet, const BenchmarkOptions& options);

}  // namespace affmatch::detail
