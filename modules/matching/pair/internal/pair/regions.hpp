#pragma once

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
  RegionRecord record = {};
  bool pooled = false;  ///< Whether its evidence was too faint for one block of structure.
};

/// The matches of one region, in their order, with its record.
struct VerifiedRegion {
  RegionRecord record;
  std::vector<const VerifiedMatch*> matches;

  double size() const { return static_cast<double>(matches.size()); }
  double evidence() const { return std::max(0.0, record.evidence); }
};

/// By their numbers. They point into `matches`.
std::map<int, VerifiedRegion> regionsOf(const std::vector<VerifiedMatch>& matches);

/// The sum, and the greatest, of the evidence of the matches' regions. Negative evidence counts as 0.
double totalEvidence(const std::vector<VerifiedMatch>& matches);
double bestEvidence(const std::vector<VerifiedMatch>& matches);

/// The matches of the largest region.
std::vector<Match> largestRegion(const std::vector<VerifiedMatch>& matches);

/// Numbers the regions from 0, largest first, and sorts the matches by region. Returns the new number of each.
std::map<int, int> renumberRegions(std::vector<Match>& matches);

/// Appends the regions of `more`, which must be sorted by region, numbering them on from the last of `matches`.
void appendRegions(const std::vector<Match>& more, std::vector<Match>& matches);

std::vector<Match> matchesOf(const std::vector<VerifiedMatch>& verified);

}  // namespace affmatch::detail
