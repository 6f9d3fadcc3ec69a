#include "base/numeric.hpp"
#include "selection/selection.hpp"

namespace affmatch::detail {
namespace {

// These three, and the presets' thresholds, are those that stop latest on the pairs that a later proposer improves, and
// earliest on the others.
constexpr double kCoarseSupport = 0.22;
constexpr double kAmpleSupport = 0.3;  // from which further features add no surface, even beside a dominant plane
constexpr double kMaxCoarseShareOnPlane = 0.75;  // for an epipolar model, which needs all that lies off the plane

constexpr double kMinCoarseDominance = 0.9;  // of the matches, in the largest region, for a planar model

/// The share of the grid points that hold a match, discounted for weak evidence. The grid
/// points are counted between all and those in view, since a narrow overlap may be a false one.
double supportOf(const Pair& pair, const RegionSet& regionSet) {
  const Winners& winners = decidingWinners(regionSet);
  if (winners.regions.empty()) return 0;
  const std::size_t count =
      isPlanar(pair.model()) ? largestRegion(winners.regions).matches.size() : matchCount(winners.regions);
  const double share = static_cast<double>(count) / (1 + std::sqrt(winners.gridPoints * winners.gridPointsInView));
  return share * std::min(1.0, evidenceOf(pair, regionSet) / kFullEvidence);
}

/// A part of the features misses small surfaces, so its regions must leave them nothing to decide.
bool determinesModel(const Pair& pair, const Regions& regions) {
  if (regions.empty()) return false;
  if (isEpipolar(pair.model())) return shareOnPlane(regions) < kMaxCoarseShareOnPlane;
  return largestRegion(regions).size() > kMinCoarseDominance * static_cast<double>(matchCount(regions));
}

/// Such regions need not be large: their model leads to the other matches more cheaply than a search.
bool isBeyondDoubt(const Pair& pair, const RegionSet& regionSet) {
  constexpr double kMinSignificance = 2;
  if (isPlanar(pair.model()) && !determinesModel(pair, regionSet.regions)) return false;
  return pair.model() != Model::None && pair.options.preset != Preset::Thorough && !isTied(regionSet) &&
         evidenceOf(pair, regionSet) > kFullEvidence && significanceOf(pair, regionSet) > kMinSignificance;
}

}  // namespace

bool isSufficient(const Pair& pair, const RegionSet& regionSet, MatchedFeatures features) {
  const double significance = significanceOf(pair, regionSet);
  if (!pair.seeds.empty() && significance >= 1) return true;
  const double support = supportOf(pair, regionSet) * std::min(1.0, significance);
  if (!regionSet.coarse) {
    // Only the features show how much repeated structure reaches.
    if (features == MatchedFeatures::All && isBeyondDoubt(pair, regionSet)) return true;
    return support > pair.budget().sufficientSupport &&
           (features != MatchedFeatures::Some ||
            (!isTied(regionSet) && (support > kAmpleSupport || determinesModel(pair, regionSet.regions))));
  }
  // More grid points may decide between two periods of a pattern. More proposers would only add periods.
  return support * square(1 - regionSet.primary.rivalShare) > kCoarseSupport && !isTied(regionSet) &&
         determinesModel(pair, regionSet.regions);
}

}  // namespace affmatch::detail
