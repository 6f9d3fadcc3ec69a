#include "affmatch/matching/match.hpp"

#include "callers_keypoints.hpp"
#include "features/descriptor_symmetries.hpp"
#include "geometry/local_affinity.hpp"
#include "given_mismatch.hpp"
#include "matching/match_prepared.hpp"
#include "pair/constraint.hpp"
#include "pair/regions.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace detail {

MatchResult matchPrepared(const Features& a, const Features& b, const MatchOptions& options, Deadline& deadline,
                          const std::vector<Match>& seeds) {
  validate(options);
  const ThreadLimit threads(options.threads);
  Context context(options, deadline);
  return context.timer.finish(runCheckingGiven({a, b, options, seeds}, context));
}

MatchResult matchChecked(const Features& a, const Features& b, const MatchOptions& options, Deadline& deadline,
                         const std::vector<Match>& seeds) {
  requireMatchable(a, true);
  requireMatchable(b, true);
  if ((options.mirror || options.guess || !options.given.empty()) && (!a.pixels || !b.pixels))
    throw std::invalid_argument(
        "a guess, given matches and the search for a mirror image need the pixels; withImage adds them");
  const ThreadLimit threads(options.threads);
  const auto [first, second] = withComparableDescriptors(a, b);
  MatchResult result = matchPrepared(first, second, options, deadline, seeds);
  Context context(options, deadline);
  keepCallersKeypoints({a, b, options}, result, context);
  return result;
}

}  // namespace detail

MatchResult matchImages(const cv::Mat& imageA, const cv::Mat& imageB, const MatchOptions& options, const cv::Mat& maskA,
                        const cv::Mat& maskB) {
  validate(options);
  const detail::ThreadLimit threads(options.threads);
  detail::Deadline deadline(options.timeLimit);
  detail::Context context(options, deadline);
  const auto prepare = [&](std::size_t side) {
    return side == 0 ? withImage({}, imageA, maskA) : withImage({}, imageB, maskB);
  };
  const auto [a, b] = context.timer.run("features", 0, [&] { return detail::forBoth(prepare); });
  return context.timer.finish(detail::runCheckingGiven({a, b, options}, context));
}

MatchResult matchFeatures(const Features& a, const Features& b, const MatchOptions& options) {
  detail::Deadline deadline(options.timeLimit);
  return detail::matchChecked(a, b, options, deadline);
}

std::optional<Eigen::Matrix3d> guessFrom(const MatchResult& result) {
  if (result.matches.empty()) return std::nullopt;
  if (result.model && detail::isPlanar(result.model->kind)) return result.model->matrix;
  std::vector<Match> all = result.matches;
  for (Match& match : all) match.region = 0;
  return detail::toHomography(detail::summariseRegions(all)[0].affinity);
}

}  // namespace affmatch
