#include "affmatch/matching/match.hpp"

#include "base/parallel.hpp"
#include "geometry/local_affinity.hpp"
#include "matching/match_prepared.hpp"
#include "pair/constraint.hpp"
#include "pair/regions.hpp"
#include "pipeline.hpp"

namespace affmatch {
namespace detail {

MatchResult matchPrepared(const Features& a, const Features& b, const MatchOptions& options,
                          const std::vector<Match>& seeds) {
  validate(options);
  StageTimer timer(options);
  return timer.finish(runPipeline({a, b, options, timer, seeds}));
}

}  // namespace detail

MatchResult matchImages(const cv::Mat& imageA, const cv::Mat& imageB, const MatchOptions& options, const cv::Mat& maskA,
                        const cv::Mat& maskB) {
  validate(options);
  detail::StageTimer timer(options);
  const auto prepare = [&](std::size_t side) {
    return side == 0 ? withImage({}, imageA, maskA) : withImage({}, imageB, maskB);
  };
  const auto [a, b] = timer.run("features", 0, [&] { return detail::forBoth(prepare); });
  return timer.finish(detail::runPipeline({a, b, options, timer}));
}

MatchResult matchFeatures(const Features& a, const Features& b, const MatchOptions& options) {
  detail::requireMatchable(a, true);
  detail::requireMatchable(b, true);
  if ((options.mirror || options.guess || !options.given.empty()) && (!a.pixels || !b.pixels))
    throw std::invalid_argument(
        "a guess, given matches and the search for a mirror image need the pixels; withImage adds them");
  return detail::matchPrepared(a, b, options);
}

std::optional<Eigen::Matrix3d> guessFrom(const MatchResult& result) {
  if (result.matches.empty()) return std::nullopt;
  if (result.model && detail::isPlanar(result.model->kind)) return result.model->matrix;
  std::vector<Match> all = result.matches;
  for (Match& match : all) match.region = 0;
  return detail::toHomography(detail::summariseRegions(all)[0].affinity);
}

}  // namespace affmatch
