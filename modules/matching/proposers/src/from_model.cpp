// The proposers that add to a result, under its model.
#include "sources.hpp"

namespace affmatch::detail {
namespace {

// A model from one part of the image is only roughly right elsewhere, so its inlier threshold is widened.
constexpr double kExtrapolationSlack = 4;
constexpr double kWellCoveredShare = 0.18;  // of the grid points, from which it is not

Proposal overAllGridPoints(const SearchState& state, Growth growth, const Constraint& model) {
  return {{{}, false, growth, model, {state.pool.own[0].frames, state.pool.own[1].frames}}};
}

}  // namespace

Proposal proposeCompletion(const Pair& pair, const SearchState& state) {
  const bool alongLines = isEpipolar(state.model.kind) && pair.options.rematchUnderModel && !state.hasSecondPose;
  Proposal proposal = overAllGridPoints(state, Growth::Complete, alongLines ? state.model : Constraint());
  proposal.seeds.matches = state.pool.search ? state.pool.propagated : pair.seeds;
  return proposal;
}

Proposal proposeCover(const Pair& pair, const SearchState& state) {
  const RegionSet& found = state.regionSet;
  Proposal proposal = overAllGridPoints(state, Growth::Cover, state.model);
  if (!found.coarse && static_cast<double>(found.matches.size()) < kWellCoveredShare * pair.budget().gridPoints)
    proposal.seeds.model.maxError *= kExtrapolationSlack;
  return proposal;
}

Proposal proposeDepthEdgeTest(const Pair& /*pair*/, const SearchState& state) {
  return {{{}, false, Growth::DepthEdges, state.model}};
}

Proposal proposeMedianTest(const Pair& /*pair*/, const SearchState& /*state*/) {
  return {{{}, false, Growth::MedianTest}};
}

}  // namespace affmatch::detail
