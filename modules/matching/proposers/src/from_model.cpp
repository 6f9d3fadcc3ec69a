// The proposers that add to a result, under its model.
#include "sources.hpp"

namespace affmatch::detail {
namespace {

constexpr double kUnalignedSlack = 2;      // shared pixels added to the model's limit for a detector's positions
constexpr double kExtrapolationSlack = 4;  // times the limit: a model from one corner is only roughly right elsewhere
constexpr double kWorthwhileGrowth = 1.1;  // of the matches, for another cover

bool hasLines(const Pair& pair, const SearchState& state) {
  return isEpipolar(state.constraints.model.kind) && pair.options.rematchUnderModel;
}

std::optional<Proposal> candidatesAlong(const Constraint& lines, const Pair& pair, FeaturePool pool) {
  if (!pool.search) return std::nullopt;
  const Features &a = pool.search->a(), &b = pool.search->b();
  std::vector<Candidate> admitted;
  std::copy_if(pool.candidates.begin(), pool.candidates.end(), std::back_inserter(admitted), [&](const Candidate& c) {
    return lines.isInlier({a.frames[c.a], b.frames[c.b]}, kUnalignedSlack);
  });
  pool.propagated = propagateAllowed(pair, a, b, admitted);
  return Proposal{{pool.propagated, false, Growth::Compete, lines}, pool};
}

Proposal overAllSites(const SearchState& state, Growth growth, const Constraint& model) {
  return {{{}, false, growth, model, {state.pool.own[0].frames, state.pool.own[1].frames}}};
}

}  // namespace

std::optional<Proposal> proposeAlongLines(const Pair& pair, const SearchState& state) {
  return hasLines(pair, state) ? candidatesAlong(state.constraints.model, pair, state.pool) : std::nullopt;
}

std::optional<Proposal> proposeAlongLinesOnStructure(const Pair& pair, const SearchState& state) {
  if (!hasLines(pair, state) || state.regionSet.structure.matches.empty()) return std::nullopt;
  return Proposal{{state.regionSet.structureSeeds, true, Growth::Compete, state.constraints.model}};
}

std::optional<Proposal> proposeCompletion(const Pair& pair, const SearchState& state) {
  const bool sure = hasLines(pair, state) && !state.constraints.rival;
  Proposal proposal = overAllSites(state, Growth::Complete, sure ? state.constraints.model : Constraint());
  proposal.seeds.matches = state.pool.propagated;
  return proposal;
}

std::optional<Proposal> proposeCover(const Pair& pair, const SearchState& state) {
  const RegionSet& regionSet = state.regionSet;
  const bool grows = !regionSet.coarse && static_cast<double>(regionSet.matches.size()) >=
                                              kWorthwhileGrowth * static_cast<double>(regionSet.beforeCover);
  if (!isPlanar(state.constraints.model.kind) || !pair.options.rematchUnderModel ||
      (regionSet.beforeCover > 0 && !grows))
    return std::nullopt;
  Proposal proposal = overAllSites(state, Growth::Cover, state.constraints.model);
  if (!regionSet.coarse && regionSet.matches.size() < 2 * pair.budget().sufficientMatches)
    proposal.seeds.model.maxError *= kExtrapolationSlack;
  return proposal;
}

std::optional<Proposal> proposeDepthEdgeTest(const Pair& pair, const SearchState& state) {
  if (isPlanar(pair.options.model) || pair.primaryVerifier() != Witness::Grey) return std::nullopt;
  return Proposal{{{}, false, Growth::DepthEdges, state.constraints.model}};
}

}  // namespace affmatch::detail
