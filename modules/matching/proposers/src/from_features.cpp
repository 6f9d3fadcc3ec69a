// The proposers that add to the pool of features, and propagate all of its candidates.
#include "features/descriptor_symmetries.hpp"
#include "geometry/local_affinity.hpp"
#include "sources.hpp"

namespace affmatch::detail {
namespace {

// A coarse pass is worth taking with so many candidates of less distrust. A pattern that repeats has none.
constexpr float kDistinctDistrust = 0.75F;
constexpr int kMinDistinctCandidates = 15;

FeaturePool poolOf(const Pair& pair, const MatchOptions& options) {
  FeaturePool pool;
  pool.own = pair.timer.run("features", 0.2, [&] { return withFeatures(pair.a, pair.b, options); });
  return pair.timer.run("candidates", kDetectionShare, [&] {
    pool.search = std::make_shared<CandidateSearch>(pool.own[0], pool.own[1], budgetOf(options.preset).neighbours);
    pool.candidates = pool.search->candidates();
    pool.looksMirrored = pair.primaryVerifier() == Witness::Grey && looksMirrored(pool.own[0], pool.own[1]);
    return pool;
  });
}

Proposal proposalFrom(const Pair& pair, FeaturePool pool, Growth growth = Growth::Compete) {
  pool.propagated = propagateAllowed(pair, pool.search->a(), pool.search->b(), pool.candidates);
  return {{pool.propagated, false, growth}, pool};
}

bool canSimulateViews(const Pair& pair, const SearchState& state) {
  const FeaturePool& pool = state.pool;
  return canSearchPixels(pair) && pool.search && hasOurDescriptors(pool.own[0]) && hasOurDescriptors(pool.own[1]);
}

template <class Detect>
Proposal withViews(const Pair& pair, FeaturePool pool, const Detect& detect) {
  const std::array<Features, 2> views = pair.timer.run("views", 0.6, detect);
  pool.candidates = pair.timer.run("candidates", 0, [&] {
    const auto search = std::make_shared<CandidateSearch>(*pool.search);
    search->add(views[0], views[1]);
    pool.search = search;
    return search->candidates();
  });
  return proposalFrom(pair, std::move(pool));
}

}  // namespace

std::optional<Proposal> proposeCoarsePass(const Pair& pair, const SearchState& state) {
  const MatchOptions& options = pair.options;
  const bool allStages = options.guidedMatches && options.rematchUnderModel && options.competeRegions;
  const bool usualFeatures = pair.a.frames.empty() && pair.b.frames.empty() && options.detection.maxRegions == 0 &&
                             options.detection.keypointDetectors.empty() &&
                             options.detection.detectors == DetectOptions().detectors;
  // With a time limit, it also gives an early result where there is no model.
  const bool wanted = (pair.model() != Model::None && options.preset < Preset::Thorough) || options.timeLimit > 0;
  if (!wanted || !allStages || !usualFeatures || pair.primaryVerifier() != Witness::Grey ||
      !state.regionSet.matches.empty())
    return std::nullopt;
  MatchOptions quick = options;
  quick.preset = Preset::Realtime;
  const FeaturePool pool = poolOf(pair, quick);
  const auto distinct = std::count_if(pool.candidates.begin(), pool.candidates.end(),
                                      [](const Candidate& c) { return c.distrust < kDistinctDistrust; });
  return distinct < kMinDistinctCandidates || pool.looksMirrored ? Proposal()
                                                                 : proposalFrom(pair, pool, Growth::CoarsePass);
}

std::optional<Proposal> proposeOwnFeatures(const Pair& pair, const SearchState& /*state*/) {
  if (pair.givenOnly()) return std::nullopt;
  return proposalFrom(pair, poolOf(pair, pair.options));
}

std::optional<Proposal> proposeRectifiedViews(const Pair& pair, const SearchState& state) {
  if (state.regionSet.matches.empty() || !canSimulateViews(pair, state)) return std::nullopt;
  const std::vector<Match> largest = largestRegion(state.regionSet.matches);
  const Eigen::Matrix2d fitted = summariseRegions(largest)[0].affinity.linear;
  const Eigen::Matrix2d linear = isPlausible(fitted) ? fitted : largest[0].local;
  const Eigen::Matrix2d steps = SharedPixels(linear).inA;
  return withViews(pair, state.pool,
                   [&] { return detectRectified(*pair.a.pixels, steps, *pair.b.pixels, linear * steps); });
}

std::optional<Proposal> proposeTiltedViews(const Pair& pair, const SearchState& state) {
  if (!canSimulateViews(pair, state) || keepsShapes(pair.options.model)) return std::nullopt;
  return withViews(pair, state.pool, [&] {
    return std::array{pair.a.pixels->viewFeatures(), pair.b.pixels->viewFeatures()};
  });
}

}  // namespace affmatch::detail
