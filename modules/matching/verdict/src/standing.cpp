// How much evidence a search has, and whether it needs more.
#include "standing.hpp"

#include "verdict/verdict.hpp"

namespace affmatch::detail {
namespace {

constexpr double kFlatShare = 0.97;  // of the matches on one plane, from which depth is searched for

/// When more search could not change the answer. Shares are of the sites.
namespace ample {
constexpr double kShare = 0.5;  // for the largest region; a small image has few sites
constexpr double kGlancedShare = 0.2;
constexpr double kGlancedInDepth = 0.25;   // for all regions; with fewer, whole surfaces would stay unmatched
constexpr double kGlancedOnPlane = 0.75;   // of those, at most: the few off a plane must all be found
constexpr double kGlancedRival = 0.5;      // of the strength; so few sites cannot decide between two periods
constexpr double kGlancedDominance = 0.9;  // of the matches
constexpr double kPlaneShare = 0.3;        // of the sites in view,
constexpr double kPlaneEvidence = 150;     // with so many nats
constexpr double kEdgeShare = 0.4;         // the same on structure, which is asked after the grey values
constexpr double kEdgeEvidence = 40;
constexpr double kStructureShare = 0.25;
constexpr double kNatsPerBlock = 0.4;  // a facade that is off by a storey covers as much, but each block says little
constexpr double kLead = 10;           // over the look-alikes' evidence
}  // namespace ample

bool isAmple(const Pair& pair, const Findings& findings) {
  const auto largest = [](const Winners& winners) {
    return static_cast<double>(largestRegion(winners.matches).size());
  };
  const auto covers = [&](const Winners& winners, double share) {
    return largest(winners) > share * static_cast<double>(winners.sites);
  };
  const Winners &first = findings.first, &structure = findings.structure;
  const auto count = static_cast<double>(first.matches.size());
  if (findings.glanced) {
    if (!isStrong(pair, findings) || isTied(findings) || first.rivalShare > ample::kGlancedRival) return false;
    if (isEpipolar(pair.model()))
      return count > ample::kGlancedInDepth * static_cast<double>(first.sites) &&
             shareOnPlane(first.matches) < ample::kGlancedOnPlane;
    return isPlane(pair.model()) && covers(first, ample::kGlancedShare) &&
           largest(first) > ample::kGlancedDominance * count;
  }
  if (!pair.seeds.empty() && isStrong(pair, findings)) return true;
  // A plane's model will lead to the rest of its matches, and can be no better than what agrees all over.
  const bool onEdges = &decidingWinners(findings) == &structure;
  if (isPlane(pair.model()) && isStrong(pair, findings) && !isTied(findings) &&
      evidenceOf(pair, findings) > (onEdges ? ample::kEdgeEvidence : ample::kPlaneEvidence) &&
      coverOf(findings) > (onEdges ? ample::kEdgeShare : ample::kPlaneShare))
    return true;
  // A match adds about one nat, so the budget's number of matches serves for the evidence too.
  const auto enough = static_cast<double>(pair.budget().ampleMatches);
  const double evidence = (pair.options.model != Model::None ? totalOf : bestOf)(first.matches).evidence;
  const bool overwhelming = evidence > enough + ample::kLead * findings.lookAlikeEvidence && 2 * count > enough;
  const bool distinct =
      totalOf(structure.matches).evidence > ample::kNatsPerBlock * static_cast<double>(structure.matches.size());
  return overwhelming || largest(first) >= enough || covers(first, ample::kShare) ||
         (distinct && covers(structure, ample::kStructureShare));
}

}  // namespace

bool isTied(const Findings& findings) {
  return findings.matches.empty() ? findings.first.tied || findings.structure.tied : decidingWinners(findings).tied;
}

Need needOf(const Pair& pair, const Findings& findings) {
  if (!isAmple(pair, findings)) return Need::Answer;
  const bool wantsDepth = isEpipolar(pair.model()) && pair.options.rematchUnderModel && pair.options.simulateViews;
  return wantsDepth && shareOnPlane(findings.matches) > kFlatShare ? Need::Depth : Need::Nothing;
}

}  // namespace affmatch::detail
