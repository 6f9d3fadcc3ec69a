// Sorts regions into motions.
#include "explanations/explanation.hpp"

#include "reframing.hpp"

namespace affmatch::detail {
namespace {

using Matches = std::vector<VerifiedMatch>;

constexpr double kReframedShare = 0.4;   // of the matches of a region or a motion, for it to be a reframing
constexpr double kOtherMotionError = 6;  // shared pixels; what lies nearer to a model is its own noise or relief
constexpr double kLeastCopied = 0.1;     // of the texture
constexpr double kLooseWeight = 0.25;    // of a match on structure, which spreads far around a bold logo
constexpr std::size_t kMinMotionMatches = 12;
constexpr std::size_t kMaxMotions = 6;

bool mayBeMotion(const Matches& matches) {
  return matches.size() >= kMinMotionMatches && bestOf(matches).evidence >= kConclusiveEvidence;
}

/// Moves to the result the regions in which more than `share` of the matches pass the test.
template <class Test>
Matches takeRegions(Matches& matches, double share, const Test& test) {
  std::map<int, double> surplus;
  for (const VerifiedMatch& one : matches) surplus[one.match.region] += (test(one.match) ? 1 : 0) - share;
  const auto taken = std::stable_partition(matches.begin(), matches.end(),
                                           [&](const VerifiedMatch& one) { return surplus[one.match.region] <= 0; });
  Matches result(taken, matches.end());
  matches.erase(taken, matches.end());
  return result;
}

Explanation explained(const Pair& pair, Findings findings, Matches matches) {
  findings.matches = std::move(matches);
  Explanation explanation = bound(pair, std::move(findings));
  const Matches& own = explanation.findings.matches;
  const std::optional<Reframing> reframing = findReframing(pair, own, false);
  if (!reframing) return explanation;
  double onGrey = 0, obeying = 0, obeyingOnGrey = 0;
  for (const VerifiedMatch& one : own) {
    const double grey = one.match.witness != Witness::Structure ? 1 : 0, obeyed = obeys(one.match, *reframing) ? 1 : 0;
    onGrey += grey;
    obeying += obeyed;
    obeyingOnGrey += grey * obeyed;
  }
  // Two sensors that are aligned show no copy. So what only structure has found must agree in some grey values too.
  const auto count = static_cast<double>(own.size());
  const bool isCopy = obeyingOnGrey > kReframedShare * (onGrey + kLooseWeight * (count - onGrey));
  if (!isCopy && !(reframing->still && obeying > kReframedShare * count)) return explanation;
  const Reframing measured = pair.timer.run("model", 0, [&] { return withAgreement(*reframing, pair); });
  if (isCopy || measured.agreement > kLeastCopied) explanation.reframing = measured;
  return explanation;
}

}  // namespace

std::vector<Explanation> explain(const Pair& pair, const Findings& findings) {
  if (findings.matches.empty()) return {};
  if (pair.options.multiInstance) return {{findings, {}}};
  Matches open = findings.matches;
  // A still part obeys many epipolar models, and would lead the fit to a false one.
  Matches still;
  if (const auto reframing = isPlane(pair.model()) ? std::nullopt : findReframing(pair, open, true))
    still = takeRegions(open, kReframedShare, [&](const Match& match) { return obeys(match, *reframing); });
  if (!mayBeMotion(still) || !mayBeMotion(open)) std::tie(open, still) = std::pair(findings.matches, Matches());

  std::vector<Explanation> motions;
  while (motions.empty() || (mayBeMotion(open) && motions.size() < kMaxMotions)) {
    Explanation motion = explained(pair, findings, open);
    if (motion.findings.matches.empty() || (!motions.empty() && !mayBeMotion(motion.findings.matches))) break;
    const Constraint model = bindingOf(pair.options, motion.fit).model;
    if (motions.empty() && motion.fit && binds(model, still)) {
      motion.findings.matches.insert(motion.findings.matches.end(), still.begin(), still.end());
      still.clear();
    }
    motions.push_back(std::move(motion));
    const auto isNear = [&](const Match& match) { return model.admits(match, kOtherMotionError); };
    if (takeRegions(open, kReframedShare, isNear).empty()) break;
  }
  if (!still.empty()) motions.push_back(explained(pair, findings, still));
  if (!motions.empty() && motions.back().findings.matches.empty()) motions.pop_back();
  return motions;
}

}  // namespace affmatch::detail
