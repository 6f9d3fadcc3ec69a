#include "propagation/propagation.hpp"
#include "sources.hpp"

namespace affmatch::detail {
namespace {

/// Otherwise the given matches come after our own search, so that they can only add to what it finds.
bool isHurried(const Pair& pair, const SearchState& /*state*/) { return pair.options.timeLimit > 0; }

/// A coarse pass that has settled the pair would be lost in another competition.
bool isPastGlance(const Pair& /*pair*/, const SearchState& state) { return !state.regionSet.coarse; }

bool isTranslation(const Pair& pair, const SearchState& /*state*/) { return pair.model() == Model::Translation; }

/// Two sensors are then likelier than a steep view.
bool isPlaneWithoutSlant(const Pair& pair, const SearchState& state) {
  return isPlanar(pair.model()) && !isSlanted(state.regionSet);
}

}  // namespace

const std::vector<Proposer>& searchingProposers() {
  static const std::vector<Proposer> kList{
      {"seeds", proposeCallersSeeds},
      {"given", proposeGivenMatches, 0.02, Need::Answer, isHurried},
      {"given on structure", proposeGivenOnStructure, 0.06, Need::Answer, isHurried},
      {"close guess", proposeCloseGuess},
      {"guess", proposeGuess, 0.06},
      {"guess on structure", proposeOnStructure, 0.01},
      {"shifts", proposeShifts, 0.02, Need::Answer, isTranslation},
      {"glance", proposeCoarsePass, 0.03},
      {"features", proposeOwnFeatures, 0.2},
      {"template", proposeTemplate, 0.1},
      {"turned template", proposeRotatedTemplate, 1.2},
      {"sign-blind", proposeContrastInvariant, 0.2, Need::Answer, isPlaneWithoutSlant},
      {"similarities", proposeSimilarities, 0.25, Need::Answer, isPlaneWithoutSlant},
      {"rectified views", proposeRectifiedViews, 0.3},
      {"tilted views", proposeTiltedViews, 0.4},
      {"rectified views", proposeRectifiedViews, 0.3},
      {"sign-blind", proposeContrastInvariant, 0.2},
      {"similarities", proposeSimilarities, 0.25},
      {"given", proposeGivenMatches, 0.02, Need::Nothing, isPastGlance},
      {"given on structure", proposeGivenOnStructure, 0.06},
  };
  return kList;
}

const std::vector<Proposer>& finishingProposers() {
  static const std::vector<Proposer> kList{
      {"lines", proposeAlongLines, 0.02},      {"lines on structure", proposeAlongLinesOnStructure, 0.01},
      {"completion", proposeCompletion, 0.03}, {"cover", proposeCover, 0.06},
      {"cover", proposeCover, 0.06},           {"cover", proposeCover, 0.06},
      {"cover", proposeCover, 0.06},           {"centres", proposeDepthEdgeTest, 0.03},
      {"given rows", proposeGivenRows},
  };
  return kList;
}

bool canSearchPixels(const Pair& pair) {
  return pair.options.simulateViews && pair.budget().searchesFurther && pair.primaryVerifier() == Witness::Grey &&
         !pair.givenOnly();
}

bool isSlanted(const RegionSet& regionSet) {
  constexpr double kSlant = 2.5;  // t + 1 / t, for a tilt t of 2
  if (regionSet.matches.empty()) return false;
  const Eigen::Matrix2d linear = summariseRegions(largestRegion(regionSet.matches))[0].affinity.linear;
  return linear.squaredNorm() > kSlant * linear.determinant();
}

bool needsStructure(const Pair& pair, const SearchState& state) {
  return canSearchPixels(pair) && 2 * state.regionSet.first.matches.size() < pair.budget().sufficientMatches;
}

std::vector<Match> propagateAllowed(const Pair& pair, const Features& a, const Features& b,
                                    std::vector<Candidate> candidates) {
  const auto isRuledOut = [&](const Candidate& c) { return !pair.allows(a.frames[c.a].centre, b.frames[c.b].centre); };
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), isRuledOut), candidates.end());
  return pair.timer.run("propagation", 0,
                        [&] { return propagate(a.frames, b.frames, candidates, pair.options.minOverlap); });
}

}  // namespace affmatch::detail
