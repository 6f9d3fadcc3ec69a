// What a reader of the figures must know beside them.
#include <opencv2/core.hpp>

#include "benchmark/scores.hpp"
#include "files/read_file.hpp"

namespace affmatch::detail {
namespace {

/// Empty if there is no sign of it.
std::string signOfResizing(const Benchmark& benchmark, std::size_t matcher) {
  constexpr double kMinReach = 0.75, kMaxReach = 1.1;  // of an image's side
  constexpr int kTellingMatches = 200;
  double reach = 0;
  int matches = 0;
  std::vector<cv::Size> sizes;
  for (const PairScores& pair : benchmark.pairs) {
    const MatcherScores& scores = pair.matchers[matcher];
    reach = std::max(reach, scores.coordinates.reach);
    matches += scores.accuracy.matches;
    if (!scores.coordinates.likelySize.empty()) sizes.push_back(scores.coordinates.likelySize);
  }
  if (3 * sizes.size() >= benchmark.pairs.size())
    return cv::format("those of %zu pairs fit the ground truth far better at another size, such as %dx%d", sizes.size(),
                      sizes[0].width, sizes[0].height);
  if (reach > kMaxReach) return "some lie far outside the images";
  return reach > 0 && reach < kMinReach && matches >= kTellingMatches
             ? cv::format("they reach only %.0f%% of the images' sides", 100 * reach)
             : "";
}

}  // namespace

std::vector<std::string> warningsOf(const Benchmark& benchmark) {
  std::vector<std::string> lines;
  const int limit = benchmark.published ? benchmark.published->limit : 0;
  for (std::size_t i = 0; i < benchmark.matchers.size(); ++i) {
    const std::string name = printable(benchmark.matchers[i]);
    if (const std::string sign = signOfResizing(benchmark, i); !sign.empty())
      lines.push_back(cv::format("The matches of %s seem to belong to resized images: %s. Scale them back.",
                                 name.c_str(), sign.c_str()));
    const auto exceeds = [&](const PairScores& pair) { return pair.matchers[i].accuracy.matches > limit; };
    if (limit > 0 && std::any_of(benchmark.pairs.begin(), benchmark.pairs.end(), exceeds))
      lines.push_back(
          cv::format("%s is not like for like: it has more matches than %d keypoints allow.", name.c_str(), limit));
  }
  return lines;
}

std::vector<std::string> remarksOn(const Benchmark& benchmark) {
  std::vector<std::string> lines = warningsOf(benchmark);
  const auto addCached = [&](const std::vector<std::string>& names, auto member) {
    for (std::size_t i = 0; i < names.size(); ++i) {
      const auto count = std::count_if(benchmark.pairs.begin(), benchmark.pairs.end(),
                                       [&](const PairScores& pair) { return (pair.*member)[i].run.cached; });
      if (count > 0)
        lines.push_back(cv::format("The results of %s for %td of %zu pairs, and their times, come from the cache.",
                                   printable(names[i]).c_str(), count, benchmark.pairs.size()));
    }
  };
  addCached(benchmark.detectors, &PairScores::detectors);
  addCached(benchmark.matchers, &PairScores::matchers);
  return lines;
}

}  // namespace affmatch::detail
