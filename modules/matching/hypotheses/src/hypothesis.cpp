#include "hypotheses/hypothesis.hpp"

#include "axis_aligned_motion.hpp"
#include "grouping.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kMinMotionMatches = 12;
constexpr std::size_t kMaxMotions = 6;

bool mayBeMotion(const Regions& regions) {
  return matchCount(regions) >= kMinMotionMatches && bestEvidence(regions) >= kConclusiveEvidence;
}

Hypothesis hypothesisOf(const Pair& pair, RegionSet regionSet, Regions regions) {
  regionSet.regions = std::move(regions);
  Hypothesis hypothesis = fitHypothesis(pair, std::move(regionSet));
  hypothesis.axisAligned = asAxisAligned(pair, hypothesis.regionSet.regions);
  return hypothesis;
}

}  // namespace

Hypotheses formHypotheses(const Pair& pair, const RegionSet& regionSet) {
  if (regionSet.regions.empty()) return {};
  if (pair.options.multiInstance && pair.options.motion == Motion::Any) return {{regionSet, {}}};
  Regions open = regionSet.regions;
  // A static part fits many epipolar models, and would lead the fit to a false one.
  Regions fixed = isPlanar(pair.model()) ? Regions() : takeStaticRegions(pair, open);
  if (!mayBeMotion(fixed) || !mayBeMotion(open)) std::tie(open, fixed) = std::pair(regionSet.regions, Regions());

  Hypotheses motions;
  groupIntoMotions(open, kOtherMotionError, [&](const Regions& rest) -> std::optional<Constraint> {
    if (!motions.empty() && (!mayBeMotion(rest) || motions.size() == kMaxMotions)) return std::nullopt;
    Hypothesis motion = hypothesisOf(pair, regionSet, rest);
    const Regions& inliers = motion.regionSet.regions;
    if (inliers.empty() || (!motions.empty() && !mayBeMotion(inliers))) return std::nullopt;
    return constraintOf(pair.options, motions.emplace_back(std::move(motion)).fit);
  });
  if (Hypothesis motion = fixed.empty() ? Hypothesis() : hypothesisOf(pair, regionSet, fixed);
      !motion.regionSet.regions.empty())
    motions.push_back(std::move(motion));
  return motions;
}

}  // namespace affmatch::detail
