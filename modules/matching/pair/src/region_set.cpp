#include "pair/region_set.hpp"

#include "pair/pair.hpp"

namespace affmatch::detail {

const Winners& decidingWinners(const RegionSet& regionSet) {
  const Winners &primary = regionSet.primary, &structure = regionSet.structure;
  return totalEvidence(primary.regions) >= totalEvidence(structure.regions) ? primary : structure;
}

double evidenceOf(const Pair& pair, const RegionSet& regionSet) {
  const bool addsUp = pair.options.model != Model::None || regionSet.repetitionEvidence == 0;
  return (addsUp ? totalEvidence : bestEvidence)(regionSet.regions);
}

double significanceOf(const Pair& pair, const RegionSet& regionSet) {
  constexpr double kOverChance = 15;     // nats
  constexpr double kOverRepetition = 6;  // times its evidence
  return evidenceOf(pair, regionSet) / (kOverChance + kOverRepetition * regionSet.repetitionEvidence);
}

bool isTied(const RegionSet& regionSet) { return decidingWinners(regionSet).tied; }

}  // namespace affmatch::detail
