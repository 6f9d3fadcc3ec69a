#include "hypotheses/instances.hpp"

#include <map>
#include <set>

#include "grouping.hpp"
#include "hypotheses/hypothesis.hpp"

namespace affmatch::detail {
namespace {

constexpr double kNonRigidShare = 0.05;  // of A's diagonal: how far a part of a copy may lie from the copy's homography

/// The model of the largest region that has one. Whatever hides the middle of a copy splits it into several regions.
std::optional<Constraint> modelOfLargest(Regions open, const MatchOptions& options) {
  while (!open.empty()) {
    std::vector<Match> region = matchesOf(largestRegion(open));
    const int number = region[0].region;
    if (const auto model = fitAndKeep(region, options)) return Constraint{options.model, model->matrix};
    takeFittingRegions(open, [&](const Match& match) { return match.region == number; });
  }
  return std::nullopt;
}

}  // namespace

std::map<int, int> findInstances(MatchResult& result, const Box& extentOfA, const MatchOptions& options) {
  std::vector<VerifiedMatch> open;
  open.reserve(result.matches.size());
  for (const Match& match : result.matches) open.push_back({match});
  result.matches.clear();

  MatchOptions planar = options;
  if (planar.model == Model::None) planar.model = Model::Homography;
  const double slack = kNonRigidShare * (extentOfA.max - extentOfA.min).norm();
  const auto fit = [&](const Regions& rest) { return modelOfLargest(rest, planar); };
  std::vector<std::set<int>> regionsOfCopies;
  for (const Regions& group : groupIntoMotions(grouped(open), slack, fit)) {
    std::vector<Match> copy;
    for (const VerifiedRegion& region : group) {
      for (const VerifiedMatch& one : region.matches) copy.push_back(one.match);
    }
    std::vector<Match> inliers = copy;
    const std::optional<FittedModel> model = fitAndKeep(inliers, planar);
    if (!model) continue;
    if (options.model != Model::None) copy = inliers;
    if (options.model != Model::None && !result.model) result.model = model;

    const auto& [low, high] = extentOfA;
    Instance instance{{}, model->matrix, {low, {high.x(), low.y()}, high, {low.x(), high.y()}}};
    for (Eigen::Vector2d& corner : instance.outline) corner = projected(corner, model->matrix);
    result.instances.push_back(instance);
    regionsOfCopies.emplace_back();
    for (const Match& match : copy) regionsOfCopies.back().insert(match.region);
    result.matches.insert(result.matches.end(), copy.begin(), copy.end());
  }

  std::map<int, int> numbers = renumberRegions(result.matches);
  for (std::size_t i = 0; i < regionsOfCopies.size(); ++i) {
    for (const int region : regionsOfCopies[i]) result.instances[i].regions.push_back(numbers.at(region));
  }
  return numbers;
}

}  // namespace affmatch::detail
