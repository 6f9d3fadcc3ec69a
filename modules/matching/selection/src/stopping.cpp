// How much evidence a search has, and whether it needs more.
#include "stopping.hpp"

#include "selection/selection.hpp"

namespace affmatch::detail {
namespace {

/// When more search could not change the result. Shares are of the grid points.
namespace sufficient {
constexpr double kShare = 0.5;  // for the largest region; a small image has few grid points
constexpr double kCoarseShare = 0.2;
constexpr double kCoarseNonPlanar = 0.25;  // for all regions; with fewer, whole surfaces would stay unmatched
constexpr double kCoarseOnPlane = 0.75;    // of those, at most: the few off a plane must all be found
constexpr double kCoarseRival = 0.5;       // of the strength; so few grid points cannot decide between two periods
constexpr double kCoarseDominance = 0.9;   // of the matches
constexpr double kPlaneShare = 0.3;        // of the grid points in view,
constexpr double kPlaneEvidence = 150;     // with so many nats
constexpr double kEdgeShare = 0.4;         // the same on structure, which is asked after the grey values
constexpr double kEdgeEvidence = 40;
constexpr double kStructureShare = 0.25;
constexpr double kNatsPerBlock = 0.4;  // a facade that is off by a storey covers as much, but each block says little
constexpr double kLead = 10;           // over the repeated structures' evidence
}  // namespace sufficient

bool isSufficient(const Pair& pair, const RegionSet& regionSet) {
  const auto largest = [](const Winners& winners) {
    return static_cast<double>(largestRegion(winners.matches).size());
  };
  const auto covers = [&](const Winners& winners, double share) {
    return largest(winners) > share * static_cast<double>(winners.gridPoints);
  };
  const Winners &first = regionSet.first, &structure = regionSet.structure;
  const auto count = static_cast<double>(first.matches.size());
  if (regionSet.coarse) {
    if (!isStrong(pair, regionSet) || isTied(regionSet) || first.rivalShare > sufficient::kCoarseRival) return false;
    if (isEpipolar(pair.model()))
      return count > sufficient::kCoarseNonPlanar * static_cast<double>(first.gridPoints) &&
             shareOnPlane(first.matches) < sufficient::kCoarseOnPlane;
    return isPlanar(pair.model()) && covers(first, sufficient::kCoarseShare) &&
           largest(first) > sufficient::kCoarseDominance * count;
  }
  if (!pair.seeds.empty() && isStrong(pair, regionSet)) return true;
  // A plane's model will lead to the rest of its matches, and can be no better than what agrees all over.
  const bool onEdges = &decidingWinners(regionSet) == &structure;
  if (isPlanar(pair.model()) && isStrong(pair, regionSet) && !isTied(regionSet) &&
      evidenceOf(pair, regionSet) > (onEdges ? sufficient::kEdgeEvidence : sufficient::kPlaneEvidence) &&
      coverOf(regionSet) > (onEdges ? sufficient::kEdgeShare : sufficient::kPlaneShare))
    return true;
  // A match adds about one nat, so the budget's number of matches serves for the evidence too.
  const auto enough = static_cast<double>(pair.budget().sufficientMatches);
  const double evidence = (pair.options.model != Model::None ? totalOf : bestOf)(first.matches).evidence;
  const bool overwhelming = evidence > enough + sufficient::kLead * regionSet.repetitionEvidence && 2 * count > enough;
  const bool distinct =
      totalOf(structure.matches).evidence > sufficient::kNatsPerBlock * static_cast<double>(structure.matches.size());
  return overwhelming || largest(first) >= enough || covers(first, sufficient::kShare) ||
         (distinct && covers(structure, sufficient::kStructureShare));
}

}  // namespace

bool isTied(const RegionSet& regionSet) {
  return regionSet.matches.empty() ? regionSet.first.tied || regionSet.structure.tied : decidingWinners(regionSet).tied;
}

Need needOf(const Pair& pair, const RegionSet& regionSet) {
  return isSufficient(pair, regionSet) ? Need::Nothing : Need::Answer;
}

}  // namespace affmatch::detail
