#pragma once

#include <limits>
#include <string>
#include <vector>

#include "affmatch/evaluation/accuracy.hpp"
#include "affmatch/evaluation/repeatability.hpp"

/// docs/evaluation.md defines all that is measured.
namespace affmatch::detail {

inline constexpr const char* kOurMatcher = "affmatch";

struct MatcherScores {
  MatchAccuracy accuracy;  ///< With a pose as the truth, by the distances to its epipolar lines.
  int correct = 0;         ///< Within the tolerance, and once for each place.
  double precision = 0;
  double error = std::numeric_limits<double>::infinity();  ///< The model's: pixels, or degrees for a pose.
  bool solved = false;
  bool wrong = false;
  bool needless = false;
};

struct PairScores {
  std::string scene;
  int image = 0;                         ///< The second's number in its sequence, or the pair's in its list.
  std::vector<Repeatability> detectors;  ///< In the order of Benchmark::detectors.
  std::vector<MatcherScores> matchers;
};

struct Benchmark {
  std::string dataSet;
  std::string protocol;
  bool poses = false;
  double tolerance = 0;  ///< Pixels.
  std::vector<std::string> detectors = {};
  std::vector<std::string> matchers = {};
  std::vector<PairScores> pairs = {};
};

std::string toJson(const Benchmark& benchmark);
/// A row for each pair and method.
std::string toCsv(const Benchmark& benchmark);
/// Tables for a terminal.
std::string describe(const Benchmark& benchmark);

}  // namespace affmatch::detail
