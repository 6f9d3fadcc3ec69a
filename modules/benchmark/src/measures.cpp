#include "measures.hpp"

#include <opencv2/core.hpp>

namespace affmatch::detail {
namespace {

constexpr int kResamplings = 1000;
constexpr int kTail = 25;  // of them, on each side of the interval
constexpr int kShareDecimals = 3;

/// `value` takes a pair's Repeatability or MatcherScores.
template <class Scores, class Value>
Measure mean(const std::string& key, int decimals, std::vector<Scores> PairScores::*member, Value value) {
  return {key, decimals,
          [=](const Pairs& pairs, std::size_t i) {
            return meanOver(pairs, [&](const PairScores& pair) { return std::invoke(value, (pair.*member)[i]); });
          },
          " (mean)"};
}

Measure count(const std::string& key, bool MatcherScores::*flag) {
  return {key, 0, [=](const Pairs& pairs, std::size_t i) {
            return static_cast<double>(std::count_if(pairs.begin(), pairs.end(),
                                                     [&](const PairScores* pair) { return pair->matchers[i].*flag; }));
          }};
}

/// In per cent, by trapezoids, as SuperGlue's paper has it.
double errorAuc(const Pairs& pairs, std::size_t matcher, double limit) {
  std::vector<double> errors{0};
  for (const PairScores* pair : pairs) {
    if (pair->matchers[matcher].error < limit) errors.push_back(pair->matchers[matcher].error);
  }
  std::sort(errors.begin(), errors.end());
  double area = (limit - errors.back()) * static_cast<double>(errors.size() - 1);
  for (std::size_t i = 1; i < errors.size(); ++i) area += (errors[i] - errors[i - 1]) * (static_cast<double>(i) - 0.5);
  return 100 * area / limit / static_cast<double>(pairs.size());
}

std::pair<double, double> intervalOf(std::vector<double> values) {
  if (std::any_of(values.begin(), values.end(), [](double value) { return std::isnan(value); })) return {NAN, NAN};
  std::sort(values.begin(), values.end());
  return {values[kTail], values[kResamplings - 1 - kTail]};
}

/// Every method is measured on the same resamplings, so that their differences are paired.
Table withFigures(Table table, const Benchmark& benchmark) {
  const Pairs all = pairsOf(benchmark);
  cv::RNG random;
  std::vector<Pairs> samples(kResamplings, all);
  for (Pairs& sample : samples) std::generate(sample.begin(), sample.end(), [&] { return all[random(all.size())]; });
  for (const Measure& measure : table.measures) {
    std::vector<Figure>& row = table.figures.emplace_back();
    std::vector<double> first;
    for (std::size_t method = 0; method < table.methods.size(); ++method) {
      std::vector<double> values(kResamplings);
      std::transform(samples.begin(), samples.end(), values.begin(),
                     [&](const Pairs& sample) { return measure.of(sample, method); });
      if (method == 0) first = values;
      const auto [low, high] = intervalOf(values);
      std::transform(values.begin(), values.end(), first.begin(), values.begin(), std::minus<>());
      const auto [least, most] = intervalOf(values);
      row.push_back({measure.of(all, method), low, high, all.size() > 1 && (least > 0 || most < 0)});
    }
  }
  return table;
}

template <class Scores>
void addRunMeasures(std::vector<Scores> PairScores::*member, const Benchmark& benchmark,
                    std::vector<Measure>& measures) {
  measures.push_back(mean("seconds", kShareDecimals, member, [](const Scores& scores) { return scores.run.seconds; }));
  if (failuresOf(benchmark).empty()) return;
  measures.push_back({"failed", 0, [=](const Pairs& pairs, std::size_t i) {
                        return static_cast<double>(std::count_if(
                            pairs.begin(), pairs.end(),
                            [&](const PairScores* pair) { return !(pair->*member)[i].run.failure.empty(); }));
                      }});
}

template <class Function>
void addAtLimits(const char* key, int decimals, Function function, const std::vector<int>& limits,
                 std::vector<Measure>& measures) {
  for (const int limit : limits)
    measures.push_back({cv::format(key, limit), decimals,
                        [=](const Pairs& pairs, std::size_t i) { return function(pairs, i, limit); }});
}

/// HPatches names its sequences i_ where the illumination changes, and v_ where the viewpoint does.
void addHPatchesSplit(const Benchmark& benchmark, std::vector<Measure>& measures) {
  const std::vector<Measure> overall = measures;
  for (const auto& part : {std::pair("i_", "_illumination"), std::pair("v_", "_viewpoint")}) {
    const auto within = [prefix = part.first](const Pairs& pairs) {
      Pairs some;
      std::copy_if(pairs.begin(), pairs.end(), std::back_inserter(some),
                   [&](const PairScores* pair) { return pair->scene.rfind(prefix, 0) == 0; });
      return some;
    };
    if (within(pairsOf(benchmark)).empty()) continue;
    for (const Measure& measure : overall) {
      measures.push_back({measure.key + part.second, measure.decimals, [=](const Pairs& pairs, std::size_t i) {
                            const Pairs some = within(pairs);
                            return some.empty() ? NAN : measure.of(some, i);
                          }});
    }
  }
}

/// The mean over the numbers of regions; the sample deviation among them, over that mean; and each by itself.
std::vector<Measure> measuresByCount() {
  std::vector<Measure> each;
  for (std::size_t k = 0; k < kRegionCounts.size(); ++k)
    each.push_back(mean(cv::format("repeatability_top%d", kRegionCounts[k]), kShareDecimals, &PairScores::detectors,
                        [k](const DetectorScores& s) { return s.byCount.at(k); }));
  const auto spread = [each](const Pairs& pairs, std::size_t i) {
    Eigen::Array<double, kRegionCounts.size(), 1> values;
    for (int k = 0; k < values.size(); ++k) values[k] = each[k].of(pairs, i);
    return std::pair(values.mean(),
                     std::sqrt((values - values.mean()).square().sum() / (kRegionCounts.size() - 1)) / values.mean());
  };
  each.insert(
      each.begin(),
      {{"repeatability", kShareDecimals, [=](const Pairs& pairs, std::size_t i) { return spread(pairs, i).first; }},
       {"stability", kShareDecimals, [=](const Pairs& pairs, std::size_t i) { return spread(pairs, i).second; }}});
  return each;
}

std::vector<Measure> publishedMeasures(const Benchmark& benchmark, const Protocol& protocol) {
  std::vector<Measure> measures;
  if (protocol.metric == Metric::MatchingAccuracy)
    addAtLimits("mma_%dpx", kShareDecimals, meanAccuracy, {1, 3, 5, 10}, measures);
  addAtLimits(protocol.metric == Metric::Pose ? "auc%d" : "auc_%dpx", 1, errorAuc, protocol.aucLimits, measures);
  addHPatchesSplit(benchmark, measures);
  measures.push_back(
      mean("matches", 0, &PairScores::matchers, [](const MatcherScores& s) { return s.accuracy.matches; }));
  return measures;
}

}  // namespace

std::vector<std::string> failuresOf(const Benchmark& benchmark) {
  std::vector<std::string> lines;
  for (const PairScores& pair : benchmark.pairs) {
    const std::string name = benchmark.listed ? pair.scene : pair.scene + "-1-" + std::to_string(pair.image);
    const auto add = [&](const std::string& method, const Run& run) {
      if (!run.failure.empty())
        lines.push_back(cv::format("%s failed on %s: %s", method.c_str(), name.c_str(), run.failure.c_str()));
    };
    for (std::size_t i = 0; i < pair.detectors.size(); ++i) add(benchmark.detectors[i], pair.detectors[i].run);
    for (std::size_t i = 0; i < pair.matchers.size(); ++i) add(benchmark.matchers[i], pair.matchers[i].run);
  }
  return lines;
}

double meanAccuracy(const Pairs& pairs, std::size_t matcher, int pixels) {
  return meanOver(pairs,
                  [&](const PairScores& pair) { return pair.matchers[matcher].accuracy.withinPixels.at(pixels - 1); });
}

double homographyAccuracy(const Pairs& pairs, std::size_t matcher, int pixels) {
  return meanOver(pairs, [&](const PairScores& pair) {
    return pair.matchers[matcher].accuracy.cornerError.value_or(INFINITY) <= pixels ? 1 : 0;
  });
}

Table detectorTable(const Benchmark& benchmark) {
  const auto each = &PairScores::detectors;
  std::vector<Measure> measures{
      mean("repeatability", kShareDecimals, each, [](const Repeatability& r) { return r.usual().repeatability; }),
      mean("non_redundant", kShareDecimals, each, &Repeatability::nonRedundant),
      mean("correspondences", 0, each, [](const Repeatability& r) { return r.usual().correspondences; }),
      mean("matching_score", kShareDecimals, each,
           [](const Repeatability& r) { return r.matching ? r.matching->score : NAN; }),
      mean("median_radius", 1, each, &Repeatability::medianRadius),
      mean("coverage", kShareDecimals, each, &Repeatability::coverage)};
  if (benchmark.published && benchmark.published->metric == Metric::RepeatabilityByCount) measures = measuresByCount();
  if (benchmark.published) addHPatchesSplit(benchmark, measures);
  addRunMeasures(each, benchmark, measures);
  return withFigures({"detector", benchmark.detectors, measures}, benchmark);
}

Table matcherTable(const Benchmark& benchmark) {
  const auto each = &PairScores::matchers;
  const auto correct = [](const Pairs& pairs, std::size_t i) {
    return std::expm1(meanOver(pairs, [&](const PairScores& pair) { return std::log1p(pair.matchers[i].correct); }));
  };
  std::vector<Measure> measures{
      count("solved", &MatcherScores::solved),
      count("found", &MatcherScores::found),
      count("wrong", &MatcherScores::wrong),
      count("needless", &MatcherScores::needless),
      count("false", &MatcherScores::isFalse),
      mean("matches", 0, each, [](const MatcherScores& scores) { return scores.accuracy.matches; }),
      {"correct", 0, correct, " (geometric mean)"},
      mean("precision", kShareDecimals, each, &MatcherScores::precision)};
  addAtLimits("matches_within_%dpx", kShareDecimals, meanAccuracy, {1, 3, 5}, measures);
  if (benchmark.poses) addAtLimits("auc%d", 1, errorAuc, {5, 10, 20}, measures);
  if (benchmark.homographies)
    addAtLimits("corners_within_%dpx", kShareDecimals, homographyAccuracy, {1, 3, 5}, measures);
  if (benchmark.fields) {
    measures.push_back(
        mean("field_within_1px", kShareDecimals, each, [](const MatcherScores& s) { return s.field.within1; }));
    measures.push_back(
        mean("field_invented", kShareDecimals, each, [](const MatcherScores& s) { return s.field.invented; }));
  }
  if (benchmark.published) measures = publishedMeasures(benchmark, *benchmark.published);
  addRunMeasures(each, benchmark, measures);
  return withFigures({"matcher", benchmark.matchers, measures}, benchmark);
}

std::string Measure::label() const {
  std::string words = key;
  std::replace(words.begin(), words.end(), '_', ' ');
  return words;
}

std::string Measure::text(double value) const { return std::isnan(value) ? "-" : cv::format("%.*f", decimals, value); }

std::vector<std::vector<std::string>> Table::cells() const {
  std::vector<std::vector<std::string>> rows{{kind}};
  rows[0].insert(rows[0].end(), methods.begin(), methods.end());
  for (std::size_t i = 0; i < measures.size(); ++i) {
    std::vector<std::string>& row = rows.emplace_back(1, measures[i].label() + measures[i].remark);
    const int n = measures[i].decimals;
    for (const Figure& f : figures[i])
      row.push_back(std::isnan(f.value)
                        ? "-"
                        : cv::format("%.*f [%.*f, %.*f]%s", n, f.value, n, f.low, n, f.high, f.differs ? " *" : ""));
  }
  return rows;
}

Pairs pairsOf(const Benchmark& benchmark, const std::string& scene) {
  Pairs chosen;
  for (const PairScores& pair : benchmark.pairs) {
    if (scene.empty() || pair.scene == scene) chosen.push_back(&pair);
  }
  return chosen;
}

std::vector<std::string> scenesOf(const Benchmark& benchmark) {
  std::vector<std::string> names;
  for (const PairScores& pair : benchmark.pairs) {
    if (names.empty() || names.back() != pair.scene) names.push_back(pair.scene);
  }
  return names.size() > 1 && !benchmark.listed ? names : std::vector<std::string>();
}

}  // namespace affmatch::detail
