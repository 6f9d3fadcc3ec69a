// The proposers for multimodal pairs. The orientation verifier tries their seeds.
#include "features/dense_features.hpp"
#include "features/descriptor_symmetries.hpp"
#include "sources.hpp"

namespace affmatch::detail {
namespace {

constexpr int kDenseNeighbours = 3;

/// Each of A's features with its nearest in B, if that has it among its own nearest. Only those features are kept.
std::vector<Candidate> keepMutual(std::array<Features, 2>& features) {
  const auto& [a, b] = features;
  const NearestNeighbours nearest = findNearestNeighbours(a.descriptors, b.descriptors, kDenseNeighbours);
  std::vector<std::tuple<std::int32_t, int, int>> mutual;
  for (int i = 0; i < static_cast<int>(a.frames.size()) && !b.frames.empty(); ++i) {
    const Neighbour& best = nearest.ofA[i][0];
    if (nearest.ofB[best.index][1].distance >= best.distance) mutual.emplace_back(best.distance, i, best.index);
  }
  std::sort(mutual.begin(), mutual.end());
  std::array<Features, 2> kept;
  std::vector<Candidate> candidates;
  for (const auto& [distance, i, j] : mutual) {
    const auto rank = static_cast<int>(candidates.size());
    candidates.push_back({rank, rank, 0.9F + 0.1F * static_cast<float>(rank) / static_cast<float>(mutual.size())});
    kept[0].frames.push_back(a.frames[i]);
    kept[1].frames.push_back(b.frames[j]);
  }
  features = kept;
  return candidates;
}

}  // namespace

Proposal proposeOnStructure(const Pair& /*pair*/, const SearchState& state, StageTimer& /*timer*/) {
  return {{bestRegions(state.lastSeeds), true}};
}

Proposal proposeContrastInvariant(const Pair& pair, const SearchState& state, StageTimer& timer) {
  const auto& [ownA, ownB] = state.pool.own;
  const Features a = contrastInvariantFeatures(ownA, false), b = contrastInvariantFeatures(ownB, true);
  const auto candidates =
      timer.run("candidates", 0.65, [&] { return CandidateSearch(a, b, pair.budget().neighbours).candidates(); });
  std::vector<Match> seeds = bestRegions(propagateAllowed(pair, timer, a, b, candidates));
  for (Match& seed : seeds) seed.featureB %= static_cast<int>(ownB.frames.size());
  appendRegions(bestRegions(state.pool.propagated), seeds);
  return Proposal{{seeds, true}};
}

Proposal proposeDenseFeatures(const Pair& pair, const SearchState& /*state*/, StageTimer& timer) {
  auto features = timer.run("dense", 0.75, [&] { return denseFeatures(*pair.a.pixels, *pair.b.pixels); });
  const auto candidates = timer.run("candidates", 0, [&] { return keepMutual(features); });
  std::vector<Match> seeds = bestRegions(propagateAllowed(pair, timer, features[0], features[1], candidates));
  for (Match& seed : seeds) {
    seed.kind = MatchKind::Guided;
    seed.featureA = seed.featureB = -1;
  }
  return Proposal{{seeds, true}};
}

}  // namespace affmatch::detail
