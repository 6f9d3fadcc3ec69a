// The proposers that add to the pool of features, and propagate all of its candidates.
#include "features/descriptor_symmetries.hpp"
#include "geometry/local_affinity.hpp"
#include "propagation/propagation.hpp"
#include "sources.hpp"

namespace affmatch::detail {
namespace {

// A coarse pass is worth taking with so many candidates of less distrust. A pattern that repeats has none.
constexpr float kDistinctDistrust = 0.75F;
constexpr int kMinDistinctCandidates = 15;
constexpr double kUnalignedSlack = 2;  // shared pixels added to the inlier threshold for a detector's positions
constexpr double kGuessReach = 0.03;   // of A's side: how far from the guess a candidate is tried first

FeaturePool poolOf(const Pair& pair, const MatchOptions& options) {
  FeaturePool pool;
  pool.own = pair.timer.run("features", 0.2, [&] { return withFeatures(pair.a, pair.b, options); });
  return pair.timer.run("candidates", 0.4, [&] {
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

/// Propagates only the candidates that are inliers to a model.
Proposal proposalUnder(const Constraint& model, const Pair& pair, FeaturePool pool) {
  const Features &a = pool.search->a(), &b = pool.search->b();
  std::vector<Candidate> inliers;
  std::copy_if(pool.candidates.begin(), pool.candidates.end(), std::back_inserter(inliers), [&](const Candidate& c) {
    return model.isInlier({a.frames[c.a], b.frames[c.b]}, kUnalignedSlack);
  });
  pool.propagated = propagateAllowed(pair, a, b, inliers);
  return {{pool.propagated}, pool};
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

std::vector<Match> propagateAllowed(const Pair& pair, const Features& a, const Features& b,
                                    std::vector<Candidate> candidates) {
  const auto isRuledOut = [&](const Candidate& c) { return !pair.allows(a.frames[c.a].centre, b.frames[c.b].centre); };
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), isRuledOut), candidates.end());
  return pair.timer.run("propagation", 0,
                        [&] { return propagate(a.frames, b.frames, candidates, pair.options.minOverlap); });
}

Proposal proposeCoarsePass(const Pair& pair, const SearchState& /*state*/) {
  MatchOptions quick = pair.options;
  quick.preset = Preset::Realtime;
  const FeaturePool pool = poolOf(pair, quick);
  const auto distinct = std::count_if(pool.candidates.begin(), pool.candidates.end(),
                                      [](const Candidate& c) { return c.distrust < kDistinctDistrust; });
  return distinct < kMinDistinctCandidates || pool.looksMirrored ? Proposal()
                                                                 : proposalFrom(pair, pool, Growth::CoarsePass);
}

Proposal proposeOwnFeatures(const Pair& pair, const SearchState& /*state*/) {
  return proposalFrom(pair, poolOf(pair, pair.options));
}

Proposal proposeNearGuess(const Pair& pair, const SearchState& /*state*/) {
  const Constraint near{Model::Homography, pair.options.guess.value_or(Eigen::Matrix3d::Identity()),
                        kGuessReach * std::sqrt(areaOf(extentOf(pair.a)))};
  return proposalUnder(near, pair, poolOf(pair, pair.options));
}

Proposal proposeAlongLines(const Pair& pair, const SearchState& state) {
  Proposal proposal = proposalUnder(state.model, pair, state.pool);
  proposal.seeds.model = state.model;
  return proposal;
}

Proposal proposeRectifiedViews(const Pair& pair, const SearchState& state) {
  const std::vector<Match> largest = largestRegion(state.regionSet.matches);
  const Eigen::Matrix2d fitted = summariseRegions(largest)[0].affinity.linear;
  const Eigen::Matrix2d linear = isPlausible(fitted) ? fitted : largest[0].local;
  const Eigen::Matrix2d steps = SharedPixels(linear).inA;
  return withViews(pair, state.pool,
                   [&] { return detectRectified(*pair.a.pixels, steps, *pair.b.pixels, linear * steps); });
}

Proposal proposeTiltedViews(const Pair& pair, const SearchState& state) {
  return withViews(pair, state.pool, [&] {
    return std::array{pair.a.pixels->viewFeatures(), pair.b.pixels->viewFeatures()};
  });
}

}  // namespace affmatch::detail
