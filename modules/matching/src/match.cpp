#include "affmatch/matching/match.hpp"

#include "fixed_content.hpp"
#include "impose_model.hpp"
#include "mirror.hpp"
#include "pair_order.hpp"
#include "result_assembly.hpp"
#include "search.hpp"

namespace affmatch {
namespace detail {
namespace {

MatchResult conclude(PairState& pair) {
  if (pair.options.model != Model::None && !pair.options.multiInstance) return assembleResult(pair, imposeModel(pair));
  pair.complete();
  return assembleResult(pair, std::nullopt);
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
std::optional<MatchResult> matchByGuess(const Features& a, const Features& b, const MatchOptions& options, StageTimer& timer) {
  if (!options.guess || options.multiInstance) return std::nullopt;
  PairState pair(a, b, options, timer);
  searchFromGuess(pair);
  if (!pair.isAmple() || mayHaveFixedContent(pair)) return std::nullopt;
  return conclude(pair);
}

}  // namespace
}  // namespace detail

MatchResult matchImages(const cv::Mat& imageA, const cv::Mat& imageB, const MatchOptions& options, const cv::Mat& maskA,
                        const cv::Mat& maskB) {
  validate(options);
  detail::StageTimer timer(options.progress);
  Features a = timer.run("features", 0, [&] { return withImage({}, imageA, maskA); });
  Features b = timer.run("features", 0.05, [&] { return withImage({}, imageB, maskB); });
  if (const auto result = detail::matchByGuess(a, b, options, timer)) return timer.finish(*result);
  const auto detect = [&](const Features& image, double done) {
    return timer.run("features", done, [&] { return detail::detectIn(image.pixels, detectionOptions(options, image.imageSize)); });
  };
  a = detect(a, 0.1);
  b = detect(b, 0.25);
  return timer.finish(detail::matchPair(a, b, options, timer));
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
