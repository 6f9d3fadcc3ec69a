#include "pair/regions.hpp"

#include <algorithm>

#include "geometry/local_affinity.hpp"

namespace affmatch::detail {

std::map<int, VerifiedRegion> regionsOf(const std::vector<VerifiedMatch>& matches) {
  std::map<int, VerifiedRegion> regions;
  for (const VerifiedMatch& one : matches)
    regions.try_emplace(one.match.region, VerifiedRegion{one.record, {}}).first->second.matches.push_back(&one);
  return regions;
}

double totalEvidence(const std::vector<VerifiedMatch>& matches) {
  double total = 0;
  for (const auto& [number, region] : regionsOf(matches)) total += region.evidence();
  return total;
}

double bestEvidence(const std::vector<VerifiedMatch>& matches) {
  double best = 0;
  for (const VerifiedMatch& one : matches) best = std::max(best, one.record.evidence);
  return best;
}

std::vector<Match> largestRegion(const std::vector<VerifiedMatch>& matches) {
  std::vector<Match> members;
  for (const auto& [number, region] : regionsOf(matches)) {
    if (region.matches.size() <= members.size()) continue;
    members.clear();
    for (const VerifiedMatch* one : region.matches) members.push_back(one->match);
  }
  return members;
}

std::map<int, int> renumberRegions(std::vector<Match>& matches) {
  std::map<int, int> sizes;
  for (const Match& match : matches) ++sizes[match.region];
  std::vector<std::pair<int, int>> ranking(sizes.begin(), sizes.end());
  std::stable_sort(ranking.begin(), ranking.end(), [](const auto& p, const auto& q) { return p.second > q.second; });
  std::map<int, int> numbers;
  for (std::size_t i = 0; i < ranking.size(); ++i) numbers[ranking[i].first] = static_cast<int>(i);
  for (Match& match : matches) match.region = numbers[match.region];
  std::stable_sort(matches.begin(), matches.end(), [](const Match& p, const Match& q) { return p.region < q.region; });
  return numbers;
}

void appendRegions(const std::vector<Match>& more, std::vector<Match>& matches) {
  const int offset = matches.empty() ? 0 : matches.back().region + 1;
  for (Match match : more) {
    match.region += offset;
    matches.push_back(match);
  }
}

std::vector<Match> matchesOf(const std::vector<VerifiedMatch>& verified) {
  std::vector<Match> matches;
  matches.reserve(verified.size());
  for (const VerifiedMatch& one : verified) matches.push_back(one.match);
  return matches;
}

std::vector<Region> summariseRegions(const std::vector<Match>& matches) {
  std::vector<Region> regions;
  for (auto first = matches.begin(); first != matches.end();) {
    const auto last = std::find_if(first, matches.end(), [&](const Match& m) { return m.region != first->region; });
    AffinityFit fit(first->a.centre, first->b.centre);
    for (auto match = first; match != last; ++match) {
      fit.addPoints(match->a.centre, match->b.centre, 1);
      fit.addAxes(Eigen::Matrix2d::Identity(), match->local, 1);
    }
    regions.push_back({static_cast<int>(last - first), fit.solve()});
    first = last;
  }
  return regions;
}

}  // namespace affmatch::detail
