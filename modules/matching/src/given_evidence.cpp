#include "given_evidence.hpp"

#include <set>

#include "hypotheses/point_hypothesis.hpp"

namespace affmatch::detail {
namespace {

Assessment assessmentOf(const Pair& pair, const Hypothesis& hypothesis) {
  if (totalEvidence(hypothesis.regionSet.matches) == 0) return {};
  return assess(pair, {hypothesis, {}, {}}, hypothesis, modelOf(pair, hypothesis));
}

}  // namespace

Hypothesis withGivenMatches(Search& search, Selection& selection, Hypothesis best) {
  constexpr double kPointsSeconds = 0.05;
  constexpr double kLikely = 0.5;      // a confidence
  constexpr double kCleanShare = 0.9;  // of inliers, from which the matches have been chosen with care
  const Pair& pair = search.pair();
  // Where the pixels or the options have ruled a motion out, the points do not bring it back.
  const bool ruledOut = pair.options.multiInstance || pair.options.motion != Motion::Any ||
                        (!selection.best && !selection.warnings.empty());
  if (ruledOut || pair.primaryVerifier() != Witness::Grey || !pair.deadline.allows(kPointsSeconds))
    return search.densify(best, Phase::Adoption);
  const Assessment ofPixels = assessmentOf(pair, best);
  const bool trusted = ofPixels.inMatches >= kLikely;
  const Hypothesis given = pair.timer.run("model", 0, [&] {
    return hypothesisOfGiven(pair, trusted ? best.regionSet.matches : std::vector<VerifiedMatch>());
  });
  const Assessment ofPoints = assessmentOf(pair, given);
  const bool clean = static_cast<double>(given.regionSet.matches.size()) >=
                     kCleanShare * static_cast<double>(pair.options.given.size());
  if (ofPoints.inMatches < kLikely || (ofPoints.confidence < ofPixels.confidence && !clean))
    return search.densify(best, Phase::Adoption);
  const std::optional<Hypothesis> joint = best.regionSet.matches.empty() ? std::nullopt : reconciled(pair, best, given);
  if (!joint && trusted) return search.densify(best, Phase::Adoption);

  Hypothesis result = joint ? search.densify(*joint, Phase::Adoption) : given;
  std::vector<VerifiedMatch>& matches = result.regionSet.matches;
  if (joint) {
    std::set<int> verified;
    int offset = 0;
    for (const VerifiedMatch& one : matches) {
      verified.insert(one.match.given);
      offset = std::max(offset, one.match.region + 2);  // the rows outside any region have -1
    }
    for (const VerifiedMatch& row : given.regionSet.matches) {
      if (verified.count(row.match.given) == 0) matches.emplace_back(row).match.region += offset;
    }
    // What the verified matches leave open rests on the given ones, so only their evidence counts.
    const double share = totalEvidence(given.regionSet.matches) / std::max(1.0, totalEvidence(matches));
    for (VerifiedMatch& one : matches) one.record.evidence *= share;
    result.regionSet.repetitionEvidence = given.regionSet.repetitionEvidence;
  } else {
    selection.warnings.clear();
  }
  result.pass = selection.best ? selection.best->pass : SearchPass::Whole;
  selection.best = result;
  return result;
}

}  // namespace affmatch::detail
