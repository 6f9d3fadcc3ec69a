#include "hypotheses/hypothesis.hpp"

#include "axis_aligned_motion.hpp"
#include "grouping.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kMinMotionMatches = 12;
constexpr std::size_t kMaxMotions = 6;

bool mayBeMotion(const VerifiedMatches& matches) {
  return matches.size() >= kMinMotionMatches && bestEvidence(matches) >= kConclusiveEvidence;
}

Hypothesis hypothesisOf(const Pair& pair, RegionSet regionSet, VerifiedMatches matches) {
  regionSet.matches = std::move(matches);
  Hypothesis hypothesis = fitHypothesis(pair, std::move(regionSet));
  hypothesis.axisAligned = asAxisAligned(pair, hypothesis.regionSet.matches);
  return hypothesis;
}

}  // namespace

Hypotheses formHypotheses(const Pair& pair, const RegionSet& regionSet) {
  if (regionSet.matches.empty()) return {};
  if (pair.options.multiInstance && pair.options.motion == Motion::Any) return {{regionSet, {}}};
  VerifiedMatches open = regionSet.matches;
  // A static part fits many epipolar models, and would lead the fit to a false one.
  VerifiedMatches fixed = isPlanar(pair.model()) ? VerifiedMatches() : takeStaticRegions(pair, open);
  if (!mayBeMotion(fixed) || !mayBeMotion(open))
    std::tie(open, fixed) = std::pair(regionSet.matches, VerifiedMatches());

  Hypotheses motions;
  groupIntoMotions(open, kOtherMotionError, [&](const VerifiedMatches& rest) -> std::optional<Constraint> {
    if (!motions.empty() && (!mayBeMotion(rest) || motions.size() == kMaxMotions)) return std::nullopt;
    Hypothesis motion = hypothesisOf(pair, regionSet, rest);
    const VerifiedMatches& inliers = motion.regionSet.matches;
    if (inliers.empty() || (!motions.empty() && !mayBeMotion(inliers))) return std::nullopt;
    return constraintOf(pair.options, motions.emplace_back(std::move(motion)).fit);
  });
  if (Hypothesis motion = fixed.empty() ? Hypothesis() : hypothesisOf(pair, regionSet, fixed);
      !motion.regionSet.matches.empty())
    motions.push_back(std::move(motion));
  return motions;
}

}  // namespace affmatch::detail
