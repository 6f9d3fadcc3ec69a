#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "matching/region_summary.hpp"

namespace affmatch::detail {

/// Without one region of this much evidence, in nats, the images are unrelated.
inline constexpr double kConclusiveEvidence = 10;

/// From this evidence on, in nats, more is no reason to search less. It is the level that stops latest on the pairs
/// that a later proposer improves, and earliest on the others.
inline constexpr double kFullEvidence = 150;

/// What verification has found about a region.
struct RegionRecord {
  double evidence = 0;      ///< The log of the odds against its arising by chance between these two images, in nats.
  int round = 0;            ///< In which its first seed came.
  double contradicted = 0;  ///< The share of the patches in and beside it at which the images disagree.
};

/// A match that has passed verification.
struct VerifiedMatch {
  Match match;
  double step = 1;          ///< Shared pixels between the samples of the patch that verified it.
  double distinctness = 0;  ///< Of its descriptors; 0 for a guided match.
  double rival = 0;         ///< The best correlation beside the match, where verifying has measured it.
  bool pooled = false;      ///< Whether its evidence was too faint for one block of structure.
};

/// A connected set of verified matches, which is never empty.
struct VerifiedRegion {
  std::vector<VerifiedMatch> matches;
  RegionRecord record = {};

  double size() const { return static_cast<double>(matches.size()); }
  double evidence() const { return std::max(0.0, record.evidence); }
};
using Regions = std::vector<VerifiedRegion>;

std::size_t matchCount(const Regions& regions);

/// The sum, and the greatest, of the regions' evidence. Negative evidence counts as 0.
double totalEvidence(const Regions& regions);
double bestEvidence(const Regions& regions);

/// There must be one.
const VerifiedRegion& largestRegion(const Regions& regions);

/// The least-squares fit to its matches.
Affinity affineTransformOf(const VerifiedRegion& region);

std::vector<Match> matchesOf(const VerifiedRegion& region);

/// All matches in one list, each with the index of its region.
std::vector<Match> matchesOf(const Regions& regions);
std::vector<VerifiedMatch> flattened(const Regions& regions);

/// The way back: a region for each number that the matches have, with the record of that one of `origins`, if any.
Regions grouped(const std::vector<VerifiedMatch>& matches, const Regions& origins = {});

template <class Predicate>
double countMatchesIf(const Regions& regions, const Predicate& holds) {
  double count = 0;
  for (const VerifiedRegion& region : regions) {
    for (const VerifiedMatch& one : region.matches) count += holds(one.match) ? 1 : 0;
  }
  return count;
}

/// The regions with only those of their matches. Each is asked about once, in order.
template <class Predicate>
Regions keepMatchesIf(Regions regions, const Predicate& holds) {
  Regions kept;
  for (VerifiedRegion& region : regions) {
    std::vector<VerifiedMatch>& all = region.matches;
    all.erase(std::remove_if(all.begin(), all.end(), [&](const VerifiedMatch& one) { return !holds(one.match); }),
              all.end());
    if (!all.empty()) kept.push_back(std::move(region));
  }
  return kept;
}

inline bool isOnStructure(const Match& match) { return match.witness == Witness::Structure; }

/// Numbers the regions from 0, largest first, and sorts the matches by region. Returns the new number of each.
std::map<int, int> renumberRegions(std::vector<Match>& matches);

/// Appends the regions of `more`, which must be sorted by region, numbering them on from the last of `matches`.
void appendRegions(const std::vector<Match>& more, std::vector<Match>& matches);

}  // namespace affmatch::detail
