#include "pair/regions.hpp"

#include <algorithm>

#include "geometry/local_affinity.hpp"

namespace affmatch::detail {

std::size_t matchCount(const Regions& regions) {
  std::size_t count = 0;
  for (const VerifiedRegion& region : regions) count += region.matches.size();
  return count;
}

double totalEvidence(const Regions& regions) {
  double total = 0;
  for (const VerifiedRegion& region : regions) total += region.evidence();
  return total;
}

double bestEvidence(const Regions& regions) {
  double best = 0;
  for (const VerifiedRegion& region : regions) best = std::max(best, region.evidence());
  return best;
}

const VerifiedRegion& largestRegion(const Regions& regions) {
  return *std::max_element(regions.begin(), regions.end(),
                           [](const VerifiedRegion& p, const VerifiedRegion& q) { return p.size() < q.size(); });
}

Affinity affineTransformOf(const VerifiedRegion& region) { return summariseRegions(matchesOf(region))[0].affinity; }

std::vector<Match> matchesOf(const VerifiedRegion& region) {
  std::vector<Match> matches;
  matches.reserve(region.matches.size());
  for (const VerifiedMatch& one : region.matches) matches.push_back(one.match);
  return matches;
}

std::vector<Match> matchesOf(const Regions& regions) {
  std::vector<Match> matches;
  matches.reserve(matchCount(regions));
  for (std::size_t i = 0; i < regions.size(); ++i) {
    for (const VerifiedMatch& one : regions[i].matches) matches.emplace_back(one.match).region = static_cast<int>(i);
  }
  return matches;
}

std::vector<VerifiedMatch> flattened(const Regions& regions) {
  std::vector<VerifiedMatch> matches;
  matches.reserve(matchCount(regions));
  for (std::size_t i = 0; i < regions.size(); ++i) {
    for (const VerifiedMatch& one : regions[i].matches) matches.emplace_back(one).match.region = static_cast<int>(i);
  }
  return matches;
}

Regions grouped(const std::vector<VerifiedMatch>& matches, const Regions& origins) {
  std::map<int, std::vector<VerifiedMatch>> members;
  for (const VerifiedMatch& one : matches) members[one.match.region].push_back(one);
  Regions regions;
  regions.reserve(members.size());
  for (auto& [number, own] : members)
    regions.push_back({std::move(own), origins.empty() ? RegionRecord() : origins[number].record});
  return regions;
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
