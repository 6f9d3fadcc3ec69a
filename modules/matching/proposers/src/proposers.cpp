#include "propagation/propagation.hpp"
#include "sources.hpp"

namespace affmatch::detail {

const std::vector<Proposer>& searchingProposers() {
  static const std::vector<Proposer> kList{
      {"seeds", proposeCallersSeeds},
      {"given", proposeGivenMatches},
      {"given on structure", proposeOnStructure, 5},
      {"close guess", proposeCloseGuess},
      {"guess", proposeGuess, 3},
      {"guess on structure", proposeOnStructure, 5},
      {"shifts", proposeShifts, 2},
      {"glance", proposeGlance, 1},
      {"features", proposeOwnFeatures, 4},
      {"template", proposeTemplate, 8},
      {"rectified views", proposeRectifiedViews, 10},
      {"tilted views", proposeTiltedViews, 15, Need::Depth},
      {"rectified views", proposeRectifiedViews, 10},
      {"steep views", proposeSteepViews, 20},
      {"rectified views", proposeRectifiedViews, 10},
      {"sign-blind", proposeSignBlind, 8},
      {"similarities", proposeSimilarities, 10},
      {"dense features", proposeDenseFeatures, 12},
      {"off plane", proposeOffPlane, 3},
  };
  return kList;
}

const std::vector<Proposer>& finishingProposers() {
  static const std::vector<Proposer> kList{
      {"lines", proposeAlongLines, 1},
      {"lines on structure", proposeAlongLinesOnStructure, 1},
      {"rival's lines", proposeAlongRivalLines, 1},
      {"completion", proposeCompletion, 2},
      {"cover", proposeCover, 3},
      {"cover", proposeCover, 3},
      {"cover", proposeCover, 3},
      {"cover", proposeCover, 3},
      {"given rows", proposeGivenRows},
  };
  return kList;
}

bool canSearchPixels(const Pair& pair) {
  return pair.options.simulateViews && pair.budget().tilts > 0 && pair.firstWitness() == Witness::Grey &&
         !pair.givenOnly();
}

bool needsStructure(const Pair& pair, const Known& known) {
  return canSearchPixels(pair) && 2 * known.findings.first.matches.size() < pair.budget().ampleMatches;
}

std::vector<Match> propagateAllowed(const Pair& pair, const Features& a, const Features& b,
                                    std::vector<Candidate> candidates) {
  const auto isRuledOut = [&](const Candidate& c) { return !pair.allows(a.frames[c.a].centre, b.frames[c.b].centre); };
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), isRuledOut), candidates.end());
  return pair.timer.run("propagation", 0,
                        [&] { return propagate(a.frames, b.frames, candidates, pair.options.minOverlap); });
}

}  // namespace affmatch::detail
