#pragma once

#include <functional>

#include "benchmark/scores.hpp"

namespace affmatch::detail {

using Pairs = std::vector<const PairScores*>;

/// A figure of one method over some pairs; NaN where it has none.
struct Measure {
  std::string key;  ///< In the JSON. Tables show it with blanks for its underscores.
  int decimals = 0;
  std::function<double(const Pairs&, std::size_t method)> of;
  std::string remark = {};  ///< Follows the key in a table.

  std::string label() const;
  std::string text(double value) const;
};

/// A measure over all pairs, with its 95% interval over resamplings of them.
struct Figure {
  double value = 0;
  double low = 0;
  double high = 0;
  bool differs = false;  ///< Whether the interval of its difference from the first method's leaves out 0.
};

/// The detectors' figures, or the matchers'.
struct Table {
  std::string kind;
  std::vector<std::string> methods;
  std::vector<Measure> measures;
  std::vector<std::vector<Figure>> figures = {};  ///< By measure, then method.

  /// A header, and a row of text for each measure.
  std::vector<std::vector<std::string>> cells() const;
};

inline constexpr const char* kTableNote =
    "Brackets hold the 95% interval over the pairs. * marks a difference from the first column that holds at that "
    "level.";
inline constexpr std::array kMatcherNotes{
    "solved: the model is within the tolerance, or a pose within 5 degrees.",
    "found: at least 10 matches are correct, and at least half of all.",
    "false: under half of the matches are correct, or the model is 4 times as far off as solved allows.",
    "wrong: false, and without a warning.", "needless: solved, but with a warning."};

Table detectorTable(const Benchmark& benchmark);
Table matcherTable(const Benchmark& benchmark);

/// Those of a scene, or all for an empty name.
Pairs pairsOf(const Benchmark& benchmark, const std::string& scene = "");
/// Empty where there is only one, and for a list of pairs.
std::vector<std::string> scenesOf(const Benchmark& benchmark);

/// Of the pairs whose value is not NaN.
template <class Value>
double meanOver(const Pairs& pairs, const Value& value) {
  double sum = 0;
  double count = 0;
  for (const PairScores* pair : pairs) {
    const double own = value(*pair);
    if (!std::isnan(own)) std::tie(sum, count) = std::pair(sum + own, count + 1);
  }
  return count > 0 ? sum / count : NAN;
}

/// The mean share of matches within so many pixels.
double meanAccuracy(const Pairs& pairs, std::size_t matcher, int pixels);
/// The share of pairs whose corner error is within so many pixels.
double homographyAccuracy(const Pairs& pairs, std::size_t matcher, int pixels);

}  // namespace affmatch::detail
