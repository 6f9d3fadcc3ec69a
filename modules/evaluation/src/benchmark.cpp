#include "evaluation/benchmark.hpp"

#include <algorithm>

namespace affmatch::detail {
namespace {

std::vector<const PairScores*> pairsOf(const Benchmark& benchmark, const std::string& scene) {
  std::vector<const PairScores*> chosen;
  for (const PairScores& pair : benchmark.pairs) {
    if (scene.empty() || pair.scene == scene) chosen.push_back(&pair);
  }
  return chosen;
}

}  // namespace

std::vector<std::string> Benchmark::scenes() const {
  std::vector<std::string> names;
  for (const PairScores& pair : pairs) {
    if (std::count(names.begin(), names.end(), pair.scene) == 0) names.push_back(pair.scene);
  }
  return names;
}

DetectorSummary Benchmark::summariseDetector(std::size_t detector, const std::string& scene) const {
  const std::vector<const PairScores*> chosen = pairsOf(*this, scene);
  const auto count = static_cast<double>(chosen.size());
  DetectorSummary summary;
  for (const PairScores* pair : chosen) {
    const Repeatability& result = pair->detectors.at(detector);
    summary.repeatabilityByLevel.resize(result.levels.size());
    for (std::size_t i = 0; i < result.levels.size(); ++i)
      summary.repeatabilityByLevel[i] += result.levels[i].repeatability / count;
    summary.repeatability += result.usual().repeatability / count;
    summary.correspondences += result.usual().correspondences / count;
    if (result.matching) summary.matchingScore = summary.matchingScore.value_or(0) + result.matching->score / count;
  }
  return summary;
}

std::optional<MatcherSummary> Benchmark::summariseMatcher(const std::string& scene) const {
  const std::vector<const PairScores*> chosen = pairsOf(*this, scene);
  const auto count = static_cast<double>(chosen.size());
  MatcherSummary summary;
  for (const PairScores* pair : chosen) {
    if (!pair->matcher) return std::nullopt;
    const MatchAccuracy& accuracy = *pair->matcher;
    summary.matches += accuracy.matches / count;
    for (int t = 0; t < kAccuracyThresholds; ++t) summary.meanAccuracy[t] += accuracy.withinPixels[t] / count;
    for (std::size_t i = 0; i < kCornerThresholds.size(); ++i) {
      if (accuracy.cornerError && *accuracy.cornerError <= kCornerThresholds[i])
        summary.homographyAccuracy[i] += 1 / count;
    }
  }
  return summary;
}

}  // namespace affmatch::detail
