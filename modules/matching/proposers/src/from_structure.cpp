// The proposers for multimodal pairs. The orientation verifier tries their seeds.
#include "features/descriptor_symmetries.hpp"
#include "sources.hpp"

namespace affmatch::detail {
namespace {

constexpr int kSeedRegions = 30;  // of each proposer; the best

std::vector<Match> bestRegions(std::vector<Match> matches) {
  const auto isLate = [](const Match& m) { return m.region < 0 || m.region >= kSeedRegions; };
  matches.erase(std::remove_if(matches.begin(), matches.end(), isLate), matches.end());
  return matches;
}

}  // namespace

Proposal proposeOnStructure(const Pair& /*pair*/, const SearchState& state) {
  return {{bestRegions(state.lastSeeds), true}};
}

Proposal proposeContrastInvariant(const Pair& pair, const SearchState& state) {
  const auto& [ownA, ownB] = state.pool.own;
  const Features a = contrastInvariantFeatures(ownA, false), b = contrastInvariantFeatures(ownB, true);
  const auto candidates =
      pair.timer.run("candidates", 0.65, [&] { return CandidateSearch(a, b, pair.budget().neighbours).candidates(); });
  std::vector<Match> seeds = bestRegions(propagateAllowed(pair, a, b, candidates));
  for (Match& seed : seeds) seed.featureB %= static_cast<int>(ownB.frames.size());
  appendRegions(bestRegions(state.pool.propagated), seeds);
  return Proposal{{seeds, true}};
}

}  // namespace affmatch::detail
