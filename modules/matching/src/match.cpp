#include "affmatch/matching/match.hpp"

#include "base/parallel.hpp"
#include "fixed_content.hpp"
#include "impose_model.hpp"
#include "matching/match_prepared.hpp"
#include "mirror.hpp"
#include "pair_order.hpp"
#include "plain_plane.hpp"
#include "result_assembly.hpp"
#include "search.hpp"
#include "warnings.hpp"

namespace affmatch {
namespace detail {
namespace {

MatchResult conclude(PairState& pair) {
  std::optional<FittedModel> model;
  if (pair.options.model != Model::None && !pair.options.multiInstance) {
    model = imposeModel(pair);
  } else {
    pair.complete();
  }
  refuseLookAlike(pair);
  return assembleResult(pair, pair.matches.empty() ? std::nullopt : model);
}

MatchResult matchInOrder(const Features& a, const Features& b, const MatchOptions& options, StageTimer& timer) {
  auto pair = std::make_unique<PairState>(a, b, options, timer);
  search(*pair);
  pair = lookPastFixedContent(std::move(pair));
  const std::unique_ptr<PairState> flipped = betterAsMirrorImage(*pair);
  if (flipped && options.mirror) return mirroredBack(conclude(*flipped), b.imageSize.width);
  if (flipped) warnOfMirrorImage(*pair, *flipped);
  return conclude(*pair);
}

MatchResult matchPair(const Features& a, const Features& b, const MatchOptions& options, StageTimer& timer) {
  // Copies, and the pose of a mirror image, are defined from A to B.
  const bool swap = !options.multiInstance && !(options.mirror && options.intrinsicsA) && belongsFirst(b, a);
  return swap ? reversed(matchInOrder(b, a, reversed(options), timer)) : matchInOrder(a, b, options, timer);
}

/// A good guess needs no features. Empty where it is not good enough.
std::optional<MatchResult> matchByGuess(const Features& a, const Features& b, const MatchOptions& options,
                                        StageTimer& timer) {
  if (!options.guess || options.multiInstance) return std::nullopt;
  PairState pair(a, b, options, timer);
  searchFromGuess(pair);
  if (!pair.isAmple() || mayHaveFixedContent(pair)) return std::nullopt;
  return conclude(pair);
}

MatchResult detectAndMatch(const Features& a, const Features& b, const MatchOptions& options, StageTimer& timer) {
  if (const auto result = matchByGuess(a, b, options, timer)) return *result;
  if (const auto plane = findPlainPlane(a, b, options, timer)) return conclude(*plane);
  const auto [inA, inB] = timer.run("features", 0.2, [&] { return withFeatures(a, b, options); });
  return matchPair(inA, inB, options, timer);
}

}  // namespace

MatchResult matchFromSeeds(const Features& a, const Features& b, const std::vector<Match>& seeds,
                           const MatchOptions& options) {
  StageTimer timer(options.progress);
  PairState pair(a, b, options, timer);
  pair.judge(pair.selection.firstWitness(), seeds);
  return timer.finish(pair.isTrusted() && !mayHaveFixedContent(pair) ? conclude(pair)
                                                                     : matchPair(a, b, options, timer));
}

MatchResult matchPrepared(const Features& a, const Features& b, const MatchOptions& options) {
  validate(options);
  StageTimer timer(options.progress);
  return timer.finish(detectAndMatch(a, b, options, timer));
}

}  // namespace detail

MatchResult matchImages(const cv::Mat& imageA, const cv::Mat& imageB, const MatchOptions& options, const cv::Mat& maskA,
                        const cv::Mat& maskB) {
  validate(options);
  detail::StageTimer timer(options.progress);
  const auto prepare = [&](std::size_t side) {
    return side == 0 ? withImage({}, imageA, maskA) : withImage({}, imageB, maskB);
  };
  const auto [a, b] = timer.run("features", 0, [&] { return detail::forBoth(prepare); });
  return timer.finish(detail::detectAndMatch(a, b, options, timer));
}

MatchResult matchFeatures(const Features& a, const Features& b, const MatchOptions& options) {
  validate(options);
  detail::requireMatchable(a, true);
  detail::requireMatchable(b, true);
  if ((options.mirror || options.guess) && (!a.pixels || !b.pixels))
    throw std::invalid_argument("a guess and the search for a mirror image need the pixels; withImage adds them");
  detail::StageTimer timer(options.progress);
  return timer.finish(detail::matchPair(a, b, options, timer));
}

}  // namespace affmatch
