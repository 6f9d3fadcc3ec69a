#include "hypotheses/instances.hpp"

#include <map>
#include <set>

#include "hypotheses/hypothesis.hpp"

namespace affmatch::detail {
namespace {

constexpr double kDistortionShare =
    0.05;  // of A's diagonal: how far a part of a copy may lie from the copy's homography

bool areMostlyInliers(const std::vector<Match>& matches, const Constraint& constraint) {
  const auto inlying =
      std::count_if(matches.begin(), matches.end(), [&](const Match& m) { return constraint.isInlier(m); });
  return 2 * static_cast<std::size_t>(inlying) > matches.size();
}

}  // namespace

std::map<int, int> findInstances(MatchResult& result, const Box& extentOfA, const MatchOptions& options) {
  std::vector<Match> ranked = result.matches;
  const std::map<int, int> ranks = renumberRegions(ranked);
  std::map<int, std::vector<Match>> open;
  for (const Match& match : result.matches) open[ranks.at(match.region)].push_back(match);
  result.matches.clear();

  MatchOptions planar = options;
  if (planar.model == Model::None) planar.model = Model::Homography;
  const double bend = kDistortionShare * (extentOfA.max - extentOfA.min).norm();
  std::vector<std::set<int>> regionsOfCopies;
  while (!open.empty()) {
    std::vector<Match> copy = std::move(open.extract(open.begin()).mapped());
    std::vector<Match> inliers = copy;
    std::optional<FittedModel> model = fitAndKeep(inliers, planar);
    if (!model) continue;
    // Whatever hides the middle of a copy splits it into several regions.
    for (auto other = open.begin(); other != open.end();) {
      const bool belongs = areMostlyInliers(other->second, {planar.model, model->matrix, bend});
      if (belongs) copy.insert(copy.end(), other->second.begin(), other->second.end());
      other = belongs ? open.erase(other) : std::next(other);
    }
    if (std::vector<Match> whole = copy; const auto refitted = fitAndKeep(whole, planar))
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

  std::map<int, int> numbers = renumberRegions(result.matches);
  for (std::size_t i = 0; i < regionsOfCopies.size(); ++i) {
    for (const int region : regionsOfCopies[i]) result.instances[i].regions.push_back(numbers.at(region));
  }
  return numbers;
}

}  // namespace affmatch::detail
