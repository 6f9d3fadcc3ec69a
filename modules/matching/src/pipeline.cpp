// pair -> proposers -> seeds -> verification -> regions -> hypotheses -> selection -> densification -> result
#include "pipeline.hpp"

#include <map>

#include "hypotheses/agreement.hpp"
#include "hypotheses/pose_from_lines.hpp"
#include "models/residuals.hpp"
#include "pair/ablation.hpp"
#include "pair/transforms.hpp"
#include "result_assembly.hpp"
#include "search.hpp"

namespace affmatch::detail {
namespace {

constexpr double kLastStepsSeconds = 0.06;  // for the last fit and the assessment, which cannot be skipped

constexpr double kGivenFitSeconds = 0.05;

using Searches = std::map<SearchPass, Search>;

bool mayBeMirrored(const Search& whole) {
  const Pair& pair = whole.pair();
  if (!pair.alignsPixels()) return false;
  const std::optional<Eigen::Matrix3d>& guess = pair.options.guess;
  const bool guessed = guess && linearised(*guess, extentOf(pair.a).max / 2).linear.determinant() < 0;
  return whole.state().pool.looksMirrored ||
         (pair.options.mirror && (guessed || !isSufficient(pair, whole.state().regionSet)));
}

/// The version of the pair that a pass searches. Empty if the passes before it give no reason to.
std::optional<Pair> pairFor(SearchPass pass, const Pair& pair, const Searches& searches, const Hypotheses& hypotheses,
                            Deadline& deadline) {
  if (pass == SearchPass::Whole) return pair;
  if (pass == SearchPass::Rest) {
    const AxisAlignedMotion* const overlay = possibleOverlay(pair, hypotheses);
    if (overlay == nullptr || !isEnabled("rest") || !deadline.allows()) return std::nullopt;
    return without(pair, overlay->matrix, overlay->explained);
  }
  const Search& whole = searches.at(SearchPass::Whole);
  const auto& [ownA, ownB] = whole.state().pool.own;
  if (pass == SearchPass::AnyShape) {
    const auto explains = [&](const Hypothesis& one) {
      return significanceOf(pair, one.regionSet) >= 1 || (one.axisAligned && one.axisAligned->agreement > kAllAgrees);
    };
    if (!keepsShapes(pair.options.model) || std::any_of(hypotheses.begin(), hypotheses.end(), explains) ||
        !isEnabled("any shape") || !deadline.allows())
      return std::nullopt;
    Pair free{ownA, ownB, pair.options, pair.seeds, std::nullopt, true};
    free.options.simulateViews = false;
    return free;
  }
  if (!mayBeMirrored(whole) || !isEnabled("mirror") || !deadline.allows()) return std::nullopt;

  return mirrored(pair, withFeatures(ownA, ownB, pair.options));
}

}  // namespace

MatchResult runPipeline(const Pair& asked, Context& context) {
  context.deadline.reserve(context.deadline.reserved() + kLastStepsSeconds);
  const bool swapped = !isInOrder(asked);
  const Pair pair = swapped ? reversed(asked) : asked;

  std::vector<Round> rounds;
  Searches searches;
  Hypotheses hypotheses;
  for (const SearchPass pass : {SearchPass::Whole, SearchPass::AnyShape, SearchPass::Rest, SearchPass::Mirror}) {
    const std::optional<Pair> version = pairFor(pass, pair, searches, hypotheses, context.deadline);
    if (!version) continue;
    Search& search = searches.try_emplace(pass, *version, pass, context, rounds).first->second;
    for (Hypothesis& hypothesis : search.run()) {
      if (pass != SearchPass::AnyShape || hypothesis.simplified) hypotheses.push_back(std::move(hypothesis));
    }
  }

  Selection selection = selectHypothesis(pair, hypotheses);
  Search& search = searches.at(selection.best ? selection.best->pass : SearchPass::Whole);
  Hypothesis best = selection.best ? search.densify(*selection.best) : Hypothesis();
  if (!pair.options.given.empty()) {
    const std::optional<Hypothesis> ofGiven = context.timer.run("model", 0, [&] {
      return context.deadline.allows(kGivenFitSeconds) ? preferGiven(search.pair(), selection, best) : std::nullopt;
    });
    best = search.adoptGiven(best);
    if (ofGiven) selection.best = best = withVerified(*ofGiven, best.regionSet.regions);
  }
  best = context.timer.run("model", 0,
                           [&] { return withVanishingPoints(search.pair(), std::move(best), context.deadline); });
  return assembleResult({asked, pair, swapped}, search, selection, best, std::move(rounds), context);
}

}  // namespace affmatch::detail
