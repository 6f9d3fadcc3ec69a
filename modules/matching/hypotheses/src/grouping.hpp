#pragma once

#include "pair/constraint.hpp"
#include "pair/regions.hpp"

namespace affmatch::detail {

/// A region fits a model if more than this share of its matches are inliers. With fewer, they are so by chance.
inline constexpr double kFittingShare = 0.5;

/// Removes the regions that fit a model from `open`, and returns them.
template <class IsInlier>
Regions takeFittingRegions(Regions& open, const IsInlier& isInlier) {
  const auto taken = std::stable_partition(open.begin(), open.end(), [&](const VerifiedRegion& region) {
    const auto inliers = std::count_if(region.matches.begin(), region.matches.end(),
                                       [&](const VerifiedMatch& one) { return isInlier(one.match); });
    return static_cast<double>(inliers) <= kFittingShare * region.size();
  });
  Regions fitting(std::make_move_iterator(taken), std::make_move_iterator(open.end()));
  open.erase(taken, open.end());
  return fitting;
}

/// Sequential multi-model fitting. `fit(open)` returns the next model of the regions that are still open, or nothing to
/// stop. Those within `slack` shared pixels of that model form a group.
template <class Fit>
std::vector<Regions> groupIntoMotions(Regions open, double slack, const Fit& fit) {
  std::vector<Regions> groups;
  while (!open.empty()) {
    const std::optional<Constraint> model = fit(open);
    if (!model) break;
    Regions group = takeFittingRegions(open, [&](const Match& match) { return model->isInlier(match, slack); });
    if (group.empty()) break;
    groups.push_back(std::move(group));
  }
  return groups;
}

}  // namespace affmatch::detail
