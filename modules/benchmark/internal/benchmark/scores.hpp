#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "affmatch/evaluation/accuracy.hpp"
#include "affmatch/evaluation/repeatability.hpp"
#include "benchmark/protocol.hpp"

/// docs/evaluation.md defines all that is measured.
namespace affmatch::detail {

/// One call of a method.
struct Run {
  double seconds = NAN;      ///< Unknown for a file.
  std::string failure = {};  ///< The cause, if it has failed.
  bool cached = false;
};

/// Signs that a file's matches are in other pixels than they are taken to be.
struct CoordinateCheck {
  double reach = 0;          ///< The greatest share of an image's width or height that a point reaches.
  cv::Size likelySize = {};  ///< Of A, if they fit the ground truth far better at that size.
};

struct DetectorScores : Repeatability {
  Run run = {};  ///< On both images.
  /// Under Metric::RepeatabilityByCount, for each of kRegionCounts.
  std::vector<double> byCount = {};
};

struct FieldScores {
  double within1 = NAN;   ///< Of the pixels that have a counterpart, the share that land within 1 pixel of it.
  double median = NAN;    ///< Their median error. A pixel that is left unknown has an infinite one.
  double invented = NAN;  ///< Of the pixels that have none, the share that were given one.
};

struct MatcherScores {
  MatchAccuracy accuracy;  ///< With a pose as the ground truth, by the distances to its epipolar lines.
  int correct = 0;         ///< Within the tolerance, and once for each place.
  double precision = 0;
  double error = std::numeric_limits<double>::infinity();  ///< The model's: pixels, or degrees for a pose.
  bool solved = false;
  bool wrong = false;
  bool needless = false;
  bool found = false;
  bool isFalse = false;      ///< Whether it would be wrong, had it no warning.
  double confidence = NAN;   ///< As stated. Where none is, a warning counts as 0 and none as 1.
  double uncertainty = NAN;  ///< As stated, in the error's unit.
  std::vector<std::pair<std::string, double>> cues = {};
  FieldScores field = {};
  Run run = {};
  CoordinateCheck coordinates = {};
};

struct PairScores {
  std::string scene;
  int image = 0;                          ///< The second's number in its sequence, or the pair's in its list.
  std::vector<DetectorScores> detectors;  ///< In the order of Benchmark::detectors.
  std::vector<MatcherScores> matchers;
  double zoom = 1;  ///< By the true homography, in the middle of A; 1 or more.
};

struct Benchmark {
  std::string dataSet;
  std::string protocol;
  bool poses = false;
  double tolerance = 0;  ///< Pixels.
  std::vector<std::string> detectors = {};
  std::vector<std::string> matchers = {};
  std::vector<PairScores> pairs = {};
  bool homographies = true;  ///< Whether every pair's ground truth is one, as every pair's is a pose with `poses`.
  bool listed = false;       ///< Whether the pairs come from a list, and not from sequences.
  bool fields = false;
  std::optional<Protocol> published = std::nullopt;  ///< The named protocol that was followed.
};

/// A line for each pair on which a method has failed.
std::vector<std::string> failuresOf(const Benchmark& benchmark);

/// Sentences on figures that may mislead; and the same, with what came from the cache.
std::vector<std::string> warningsOf(const Benchmark& benchmark);
std::vector<std::string> remarksOn(const Benchmark& benchmark);

std::string toJson(const Benchmark& benchmark);
/// A row for each pair and method.
std::string toCsv(const Benchmark& benchmark);
/// The same figures as `describe` has, with a row for each method.
std::string toLatex(const Benchmark& benchmark);
std::string toMarkdown(const Benchmark& benchmark);
/// Tables for a terminal.
std::string describe(const Benchmark& benchmark);

}  // namespace affmatch::detail
