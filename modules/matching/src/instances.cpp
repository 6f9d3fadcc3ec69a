#include "instances.hpp"

#include <map>
#include <set>

#include "affmatch/matching/stages.hpp"
#include "constraint.hpp"
#include "regions.hpp"

namespace affmatch::detail {
namespace {

constexpr double kBendShare = 0.05;  // of A's diagonal: how far a part of a copy may lie from the copy's homography

using Matches = std::vector<Match>;

bool mostlyObey(const Matches& matches, const Constraint& constraint) {
  const auto obeying =
      std::count_if(matches.begin(), matches.end(), [&](const Match& m) { return constraint.admits(m); });
  return 2 * static_cast<std::size_t>(obeying) > matches.size();
}

}  // namespace

void findInstances(MatchResult& result, const Box& extentOfA, const MatchOptions& options) {
  renumberRegions(result.matches);
  std::map<int, Matches> open;
  for (const Match& match : result.matches) open[match.region].push_back(match);
  result.matches.clear();

  MatchOptions planar = options;
  if (planar.model == Model::None) planar.model = Model::Homography;
  const double bend = kBendShare * (extentOfA.max - extentOfA.min).norm();
  std::vector<std::set<int>> regionsOfCopies;
  while (!open.empty()) {
    Matches copy = std::move(open.extract(open.begin()).mapped());
    Matches inliers = copy;
    std::optional<FittedModel> model = fitModel(inliers, planar);
    if (!model) continue;
    // Whatever hides the middle of a copy splits it into several regions.
    for (auto other = open.begin(); other != open.end();) {
      const bool belongs = mostlyObey(other->second, {planar.model, model->matrix, bend});
      if (belongs) copy.insert(copy.end(), other->second.begin(), other->second.end());
      other = belongs ? open.erase(other) : std::next(other);
    }
    if (Matches whole = copy; const auto refitted = fitModel(whole, planar))
      std::tie(model, inliers) = std::pair(refitted, whole);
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

  const std::map<int, int> numbers = renumberRegions(result.matches);
  for (std::size_t i = 0; i < regionsOfCopies.size(); ++i) {
    for (const int region : regionsOfCopies[i]) result.instances[i].regions.push_back(numbers.at(region));
  }
}

}  // namespace affmatch::detail
