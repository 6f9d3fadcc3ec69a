#include "pair/region_set.hpp"

#include "pair/pair.hpp"

namespace affmatch::detail {

const Winners& decidingWinners(const RegionSet& regionSet) {
  const Winners &first = regionSet.first, &structure = regionSet.structure;
  return totalOf(first.matches).evidence >= totalOf(structure.matches).evidence ? first : structure;
}

double coverOf(const RegionSet& regionSet) {
  const Winners& winners = decidingWinners(regionSet);
  return std::min(1.0, static_cast<double>(largestRegion(winners.matches).size()) /
                           (1 + static_cast<double>(winners.gridPointsInView)));
}

double evidenceOf(const Pair& pair, const RegionSet& regionSet) {
  const bool addsUp = pair.options.model != Model::None || regionSet.repetitionEvidence == 0;
  return (addsUp ? totalOf : bestOf)(regionSet.matches).evidence;
}

bool isStrong(const Pair& pair, const RegionSet& regionSet) {
  constexpr double kStrongEvidence = 15;  // nats,
  constexpr double kStrongLead = 6;       // and so many times the repeated structures' evidence
  return evidenceOf(pair, regionSet) >= kStrongEvidence + kStrongLead * regionSet.repetitionEvidence;
}

}  // namespace affmatch::detail
