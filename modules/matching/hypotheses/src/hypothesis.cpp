// Sorts regions into motions.
#include "hypotheses/hypothesis.hpp"

#include "axis_aligned_motion.hpp"

namespace affmatch::detail {
namespace {

using Matches = std::vector<VerifiedMatch>;

constexpr double kAxisAlignedShare =
    0.4;                                 // of the matches of a region or a motion, for it to be an axis-aligned motion
constexpr double kOtherMotionError = 6;  // shared pixels; what lies nearer to a model is its own noise or relief
constexpr double kLeastCopied = 0.1;     // of the texture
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

Hypothesis explained(const Pair& pair, RegionSet regionSet, Matches matches) {
  regionSet.matches = std::move(matches);
  Hypothesis hypothesis = fitHypothesis(pair, std::move(regionSet));
  const Matches& own = hypothesis.regionSet.matches;
  const std::optional<AxisAlignedMotion> axisAligned = findAxisAlignedMotion(pair, own, false);
  if (!axisAligned) return hypothesis;
  double inlying = 0, obeyingOnGrey = 0;
  for (const VerifiedMatch& one : own) {
    const double grey = one.match.witness != Witness::Structure ? 1 : 0,
                 obeyed = isInlier(one.match, *axisAligned) ? 1 : 0;
    inlying += obeyed;
    obeyingOnGrey += grey * obeyed;
  }
  // Two sensors that are aligned show no copy. So what only structure has found must agree in some grey values too.
  const auto count = static_cast<double>(own.size());
  const bool isCopy = obeyingOnGrey > kAxisAlignedShare * count;
  if (!isCopy && !(axisAligned->still && inlying > kAxisAlignedShare * count)) return hypothesis;
  const AxisAlignedMotion measured = pair.timer.run("model", 0, [&] { return withAgreement(*axisAligned, pair); });
  if (isCopy || measured.agreement > kLeastCopied) hypothesis.axisAligned = measured;
  return hypothesis;
}

}  // namespace

std::vector<Hypothesis> formHypotheses(const Pair& pair, const RegionSet& regionSet) {
  if (regionSet.matches.empty()) return {};
  if (pair.options.multiInstance) return {{regionSet, {}}};
  Matches open = regionSet.matches;
  // A static part fits many epipolar models, and would lead the fit to a false one.
  Matches still;
  if (const auto axisAligned = isPlanar(pair.model()) ? std::nullopt : findAxisAlignedMotion(pair, open, true))
    still = takeRegions(open, kAxisAlignedShare, [&](const Match& match) { return isInlier(match, *axisAligned); });
  if (!mayBeMotion(still) || !mayBeMotion(open)) std::tie(open, still) = std::pair(regionSet.matches, Matches());

  std::vector<Hypothesis> motions;
  while (motions.empty() || (mayBeMotion(open) && motions.size() < kMaxMotions)) {
    Hypothesis motion = explained(pair, regionSet, open);
    if (motion.regionSet.matches.empty() || (!motions.empty() && !mayBeMotion(motion.regionSet.matches))) break;
    const Constraint model = constraintsOf(pair.options, motion.fit).model;
    if (motions.empty() && motion.fit && areInliers(model, still)) {
      motion.regionSet.matches.insert(motion.regionSet.matches.end(), still.begin(), still.end());
      still.clear();
    }
    motions.push_back(std::move(motion));
    const auto isNear = [&](const Match& match) { return model.isInlier(match, kOtherMotionError); };
    if (takeRegions(open, kAxisAlignedShare, isNear).empty()) break;
  }
  if (!still.empty()) motions.push_back(explained(pair, regionSet, still));
  if (!motions.empty() && motions.back().regionSet.matches.empty()) motions.pop_back();
  return motions;
}

}  // namespace affmatch::detail
