#include "pair/findings.hpp"

#include "pair/pair.hpp"

namespace affmatch::detail {

const Winners& decidingWinners(const Findings& findings) {
  const Winners &first = findings.first, &structure = findings.structure;
  return totalOf(first.matches).evidence >= totalOf(structure.matches).evidence ? first : structure;
}

double coverOf(const Findings& findings) {
  const Winners& winners = decidingWinners(findings);
  return std::min(
      1.0, static_cast<double>(largestRegion(winners.matches).size()) / (1 + static_cast<double>(winners.sitesInView)));
}

double evidenceOf(const Pair& pair, const Findings& findings) {
  const bool addsUp = pair.options.model != Model::None || findings.lookAlikeEvidence == 0;
  return (addsUp ? totalOf : bestOf)(findings.matches).evidence;
}

bool isStrong(const Pair& pair, const Findings& findings) {
  constexpr double kStrongEvidence = 15;  // nats,
  constexpr double kStrongLead = 6;       // and so many times the look-alikes' evidence
  return evidenceOf(pair, findings) >= kStrongEvidence + kStrongLead * findings.lookAlikeEvidence;
}

}  // namespace affmatch::detail
