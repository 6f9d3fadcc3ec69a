#pragma once

#include "pair/constraint.hpp"
#include "pair/regions.hpp"

namespace affmatch::detail {

using VerifiedMatches = std::vector<VerifiedMatch>;

/// A region fits a model if more than this share of its matches are inliers. With fewer, they are so by chance.
inline constexpr double kFittingShare = 0.5;

/// Removes the regions that fit a model from `matches`, and returns them.
template <class IsInlier>
VerifiedMatches takeFittingRegions(VerifiedMatches& matches, const IsInlier& isInlier) {
  std::map<int, double> surplus;
  for (const VerifiedMatch& one : matches) surplus[one.match.region] += (isInlier(one.match) ? 1 : 0) - kFittingShare;
  const auto taken = std::stable_partition(matches.begin(), matches.end(),
                                           [&](const VerifiedMatch& one) { return surplus[one.match.region] <= 0; });
  VerifiedMatches result(taken, matches.end());
  matches.erase(taken, matches.end());
  return result;
}

/// Sequential multi-model fitting. `fit(open)` returns the next model of the regions that are still open, or nothing to
/// stop. Those within `slack` shared pixels of that model form a group.
template <class Fit>
std::vector<VerifiedMatches> groupIntoMotions(VerifiedMatches open, double slack, const Fit& fit) {
  std::vector<VerifiedMatches> groups;
  while (!open.empty()) {
    const std::optional<Constraint> model = fit(open);
    if (!model) break;
    VerifiedMatches group = takeFittingRegions(open, [&](const Match& match) { return model->isInlier(match, slack); });
    if (group.empty()) break;
    groups.push_back(std::move(group));
  }
  return groups;
}

}  // namespace affmatch::detail
