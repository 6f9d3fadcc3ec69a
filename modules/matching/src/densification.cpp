// What follows the search: the matches that the selected model leads to, and the tests that drop doubtful ones.
// The rounds' names are those of MatchResult::rounds.
#include "search.hpp"
#include "verification/depth_edges.hpp"
#include "verification/spatial_outliers.hpp"

namespace affmatch::detail {
namespace {

constexpr int kMaxGuidedRounds = 4;        // each improves the model, which may then reach farther
constexpr double kWorthwhileGrowth = 1.1;  // of the matches, for another such round

/// A model from one part of the image is only roughly right elsewhere, so its inlier threshold is widened.
Constraint forExtrapolation(Constraint model, const Pair& pair, const RegionSet& found) {
  constexpr double kWidening = 4;
  constexpr double kWellCoveredShare = 0.18;  // of the grid points, from which it is not
  if (!found.coarse && static_cast<double>(matchCount(found.regions)) < kWellCoveredShare * pair.budget().gridPoints)
    model.maxError *= kWidening;
  return model;
}

}  // namespace

bool Search::revise(const char* name, double seconds, std::size_t seeds, const std::function<Regions()>& work) {
  return !state_.regionSet.regions.empty() && runRound(name, seconds, [&] {
    state_.regionSet.regions = context_.timer.run("alignment", 0.85, work);
    return seeds;
  });
}

Hypothesis Search::densify(Hypothesis hypothesis) {
  const MatchOptions& options = pair_.options;
  RegionSet& found = state_.regionSet = hypothesis.regionSet;
  FeaturePool& pool = state_.pool;
  const auto model = [&] { return constraintOf(options, hypothesis.fit); };
  const auto refit = [&] {
    if (!hypothesis.fit) return;
    hypothesis =
        context_.timer.run("model", 0.8, [&] { return fitHypothesis(pair_, std::move(found), hypothesis.fit); });
    found = hypothesis.regionSet;
  };

  const bool alongLines = isEpipolar(model().kind) && options.rematchUnderModel;
  if (alongLines && pool.search && !found.regions.empty()) {
    runRound("lines", 0.02, [&] {
      pool.propagated = seedsUnderModel(pair_, context_.timer, pool, model());
      found.regions = context_.timer.run("competition", 0.85, [&] {
        return verification_.competeUnderModel(pool.propagated, model(), found.regions, static_cast<int>(log_.size()));
      });
      return pool.propagated.size();
    });
  }

  // Where poses tie, none of them may select the matches.
  const Constraint lines = alongLines && hypothesis.fit && hypothesis.fit->rivals.empty() ? model() : Constraint();
  const std::vector<Match>& seeds = pool.search ? pool.propagated : pair_.seeds;
  if (pair_.mayGuide() && revise("completion", 0.03, seeds.size(),
                                 [&] { return verification_.growRegions(seeds, lines, found, pool.own); }))
    refit();

  for (int round = 0; round < kMaxGuidedRounds && isPlanar(model().kind) && options.rematchUnderModel; ++round) {
    const auto before = static_cast<double>(matchCount(found.regions));
    if (!revise("cover", 0.06, 0, [&] {
          return verification_.matchUnderModel(forExtrapolation(model(), pair_, found), found, pool.own);
        }))
      break;
    refit();
    if (found.coarse || static_cast<double>(matchCount(found.regions)) < kWorthwhileGrowth * before) break;
  }

  // A planar model tests both coordinates of each match itself. Without guided matches there are too few neighbours.
  if (!isPlanar(options.model) && pair_.alignsPixels()) {
    revise("centres", 0.03, 0, [&] { return checkedAtDepthEdges(pair_, found.regions, model()); });
    if (pair_.mayGuide() && revise("median test", 0.01, 0, [&] { return withoutSpatialOutliers(found.regions); }))
      refit();
  }
  hypothesis.regionSet = found;
  return withoutRunnerUp(pair_, std::move(hypothesis));
}

Hypothesis Search::adoptGiven(Hypothesis hypothesis) {
  state_.regionSet = hypothesis.regionSet;
  if (!pair_.alignsPixels()) return hypothesis;
  const std::vector<Match> seeds = seedsOfGivenRows(pair_, matchesOf(hypothesis.regionSet.regions));
  const Constraint model = constraintOf(pair_.options, hypothesis.fit);
  revise("given rows", 0, seeds.size(), [&] { return verification_.adopt(seeds, model, hypothesis.regionSet); });
  hypothesis.regionSet = state_.regionSet;
  return hypothesis;
}

}  // namespace affmatch::detail
