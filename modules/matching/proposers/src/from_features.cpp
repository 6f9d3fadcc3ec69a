// The proposers that add to the pool of features, and propagate all of its candidates.
#include "features/descriptor_symmetries.hpp"
#include "geometry/local_affinity.hpp"
#include "pair/ablation.hpp"
#include "pair/segments.hpp"
#include "propagation/propagation.hpp"
#include "sources.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

// An early step is worth taking with so many candidates of less distrust. A pattern that repeats has none.
constexpr float kDistinctDistrust = 0.75F;
constexpr int kMinDistinctCandidates = 15;
constexpr double kUnalignedSlack = 2;  // shared pixels added to the inlier threshold for a detector's positions
constexpr double kGuessReach = 0.03;   // of the smaller image's side: how far from the guess a candidate is tried first

void findCandidates(const Pair& pair, StageTimer& timer, const std::array<Features, 2>& more, FeaturePool& pool) {
  pool.candidates = timer.run("candidates", 0.4, [&] {
    const auto search = pool.search ? std::make_shared<CandidateSearch>(*pool.search)
                                    : std::make_shared<CandidateSearch>(more[0], more[1], pair.budget().neighbours);
    if (pool.search) search->add(more[0], more[1]);
    pool.search = search;
    return search->candidates();
  });
}

void checkForMirror(const Pair& pair, StageTimer& timer, FeaturePool& pool) {
  pool.looksMirrored =
      pair.alignsPixels() && timer.run("candidates", 0, [&] { return looksMirrored(pool.own[0], pool.own[1]); });
}

FeaturePool poolOfAllFeatures(const Pair& pair, StageTimer& timer) {
  FeaturePool pool;
  pool.matched = MatchedFeatures::All;
  pool.own = timer.run("features", 0.2, [&] { return withFeatures(pair.a, pair.b, pair.options); });
  findCandidates(pair, timer, pool.own, pool);
  checkForMirror(pair, timer, pool);
  return pool;
}

/// One step of the cascade: the pool with the next own features, up to a share of the default number.
FeaturePool extendedTo(double share, const Pair& pair, StageTimer& timer, FeaturePool pool) {
  const bool first = !pool.search;
  const bool partial = share < pair.budget().featureShare;
  pool.matched = partial ? MatchedFeatures::Some : MatchedFeatures::All;
  const std::array<Features, 2> more = timer.run("features", 0.2, [&] {
    return forBoth([&](std::size_t side) {
      const auto detector =
          first ? std::make_shared<IncrementalDetector>((side == 0 ? pair.a : pair.b).pixels,
                                                        pair.options.detection.adaptShape, pair.budget().featureShare)
                : std::make_shared<IncrementalDetector>(*pool.detectors[side]);
      pool.detectors[side] = detector;
      return detector->detectUpTo(share, partial);
    });
  });
  const bool hadFewHints = std::min(pool.own[0].frames.size(), pool.own[1].frames.size()) < kMirrorHintFeatures;
  if (first) {
    pool.own = more;
  } else {
    for (const std::size_t side : {0, 1}) append(pool.own[side], more[side]);
  }
  findCandidates(pair, timer, more, pool);
  if (hadFewHints) checkForMirror(pair, timer, pool);
  return pool;
}

Proposal proposalFrom(const Pair& pair, StageTimer& timer, FeaturePool pool, bool coarse = false) {
  pool.propagated = propagateAllowed(pair, timer, pool.search->a(), pool.search->b(), pool.candidates);
  return {{pool.propagated, false, coarse}, std::move(pool)};
}

/// An early step of the cascade serves only easy pairs. So it leaves out the many small seeds, which are mostly false,
/// and proposes nothing if few candidates are distinct.
Proposal earlyProposalFrom(const Pair& pair, StageTimer& timer, FeaturePool pool, bool coarse) {
  const auto distinct = std::count_if(pool.candidates.begin(), pool.candidates.end(),
                                      [](const Candidate& c) { return c.distrust < kDistinctDistrust; });
  if (distinct < kMinDistinctCandidates || (pool.looksMirrored && coarse)) return {{}, std::move(pool)};
  const bool partial = pool.matched == MatchedFeatures::Some;
  Proposal proposal = proposalFrom(pair, timer, std::move(pool), coarse);
  if (partial) proposal.seeds.matches = bestRegions(std::move(proposal.seeds.matches));
  return proposal;
}

template <class Detect>
Proposal withViews(const Pair& pair, StageTimer& timer, FeaturePool pool, const Detect& detect) {
  findCandidates(pair, timer, timer.run("views", 0.6, [&] { return detect(pool); }), pool);
  return proposalFrom(pair, timer, std::move(pool));
}

/// Of A and B, as `featuresOnPlanes` takes them. Empty unless both images have them.
std::optional<std::array<Eigen::Matrix3d, 2>> vanishingPointsOf(const Pair& pair) {
  if (!mayHaveVanishingPoints(pair)) return std::nullopt;
  const CameraPair cameras = camerasOf(pair.options);
  const std::array<LineSegments, 2> segments = segmentsOf(pair);
  const auto inA = manhattanFrameOf(segments[0], cameras.a), inB = manhattanFrameOf(segments[1], cameras.b);
  if (!inA || !inB || !isEnabled("views by vanishing points")) return std::nullopt;
  return std::array<Eigen::Matrix3d, 2>{cameras.a.matrix * *inA, cameras.b.matrix * *inB};
}

}  // namespace

std::vector<Match> bestRegions(std::vector<Match> matches) {
  constexpr int kSeedRegions = 30;
  const auto isLate = [](const Match& m) { return m.region < 0 || m.region >= kSeedRegions; };
  matches.erase(std::remove_if(matches.begin(), matches.end(), isLate), matches.end());
  return matches;
}

std::vector<Match> propagateAllowed(const Pair& pair, StageTimer& timer, const Features& a, const Features& b,
                                    std::vector<Candidate> candidates) {
  const auto isRuledOut = [&](const Candidate& c) { return !pair.allows(a.frames[c.a].centre, b.frames[c.b].centre); };
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), isRuledOut), candidates.end());
  return timer.run("propagation", 0,
                   [&] { return propagate(a.frames, b.frames, candidates, pair.options.minOverlap); });
}

Proposal proposeCoarsePass(const Pair& pair, const SearchState& /*state*/, StageTimer& timer) {
  return earlyProposalFrom(pair, timer, extendedTo(budgetOf(Preset::Realtime).featureShare, pair, timer, {}), true);
}

Proposal proposeStrongFeatures(const Pair& pair, const SearchState& state, StageTimer& timer) {
  return earlyProposalFrom(pair, timer, extendedTo(budgetOf(Preset::Fast).featureShare, pair, timer, state.pool),
                           false);
}

Proposal proposeOwnFeatures(const Pair& pair, const SearchState& state, StageTimer& timer) {
  return proposalFrom(pair, timer,
                      state.pool.detectors[0] ? extendedTo(pair.budget().featureShare, pair, timer, state.pool)
                                              : poolOfAllFeatures(pair, timer));
}

Proposal proposeWeakFeatures(const Pair& pair, const SearchState& state, StageTimer& timer) {
  return proposalFrom(pair, timer, extendedTo(budgetOf(Preset::Thorough).featureShare, pair, timer, state.pool));
}

Proposal proposeNearGuess(const Pair& pair, const SearchState& /*state*/, StageTimer& timer) {
  const Constraint near{Model::Homography, pair.options.guess.value_or(Eigen::Matrix3d::Identity()),
                        kGuessReach * std::sqrt(std::min(areaOf(extentOf(pair.a)), areaOf(extentOf(pair.b))))};
  FeaturePool pool = poolOfAllFeatures(pair, timer);
  pool.propagated = seedsUnderModel(pair, timer, pool, near);
  return {{pool.propagated}, pool};
}

std::vector<Match> seedsUnderModel(const Pair& pair, StageTimer& timer, const FeaturePool& pool,
                                   const Constraint& model) {
  const Features &a = pool.search->a(), &b = pool.search->b();
  std::vector<Candidate> inliers;
  std::copy_if(pool.candidates.begin(), pool.candidates.end(), std::back_inserter(inliers), [&](const Candidate& c) {
    const Frame &inA = a.frames[c.a], &inB = b.frames[c.b];
    const double zoom = std::sqrt(inB.axes.determinant() / inA.axes.determinant());
    return model.isInlier({inA, inB, zoom * Eigen::Matrix2d::Identity()}, kUnalignedSlack);
  });
  return propagateAllowed(pair, timer, a, b, inliers);
}

Proposal proposeRectifiedViews(const Pair& pair, const SearchState& state, StageTimer& timer) {
  if (const auto points = timer.run("views", 0, [&] { return vanishingPointsOf(pair); })) {
    return withViews(pair, timer, state.pool, [&](FeaturePool& pool) {
      return forBoth([&](std::size_t side) {
        pool.views[side] = std::make_shared<const SynthesisedViews>(*(side == 0 ? pair.a : pair.b).pixels);
        return pool.views[side]->featuresOnPlanes((*points)[side]);
      });
    });
  }
  if (state.regionSet.primary.regions.empty()) return {};
  const VerifiedRegion& largest = largestRegion(state.regionSet.regions);
  const Eigen::Matrix2d fitted = affineTransformOf(largest).linear;
  const Eigen::Matrix2d linear = isPlausible(fitted) ? fitted : largest.matches[0].match.local;
  const Eigen::Matrix2d steps = SharedPixels(linear).inA;
  return withViews(pair, timer, state.pool, [&](FeaturePool& /*pool*/) {
    return detectRectified(*pair.a.pixels, steps, *pair.b.pixels, linear * steps);
  });
}

Proposal proposeTiltedViews(const Pair& pair, const SearchState& state, StageTimer& timer) {
  return withViews(pair, timer, state.pool, [&](FeaturePool& pool) {
    return forBoth([&](std::size_t side) {
      return (side == 0 ? pair.a : pair.b).pixels->viewFeatures(std::exchange(pool.views[side], nullptr).get());
    });
  });
}

}  // namespace affmatch::detail
