#pragma once

#include <map>
#include <set>
#include <unordered_set>
#include <vector>

#include "guided_growth.hpp"
#include "pair/region_set.hpp"

namespace affmatch::detail {

/// Regions that grow from seeds before one verifier, and compete for their image area. It lasts from round to round: a
/// region that has grown stays in the map, winning or not, and a seed that has been tried is not tried again.
class Competition {
 public:
  /// The matches that the map has already stay, whatever competes with them.
  Competition(ClaimMap& claims, const Verifier& verifier, const std::vector<GridPoint>& gridPoints,
              const MatchOptions& options, Deadline& deadline);

  /// Grows the seeds' regions in their order, within a budget.
  void enter(const std::map<int, std::vector<Match>>& seeds, int round);

  /// The regions that have a clear lead over their rivals. None, if none is conclusive.
  Winners winners() const;

 private:
  struct Rival;
  struct CompetingRegion;
  using CompetingRegions = std::map<int, CompetingRegion>;

  bool isNew(const std::vector<Match>& members);
  void explore(std::vector<Match> members, bool free, int round);
  bool addAligned(const std::vector<Match>& members);
  std::size_t attempts() const { return probes_ + (growth_ ? growth_->attempts() : 0); }
  bool isEstablished(std::size_t matches) const;
  CompetingRegions competingRegions() const;
  std::vector<Rival> rivalsOf(const std::vector<int>& matches) const;
  /// What many regions reach in this pair, right or wrong, above chance. In nats.
  double repetitionEvidence() const;

  ClaimMap& claims_;
  const Verifier& verifier_;
  Deadline& deadline_;
  bool exclusive_;
  bool nonPlanar_;  // the other regions can then fix a model, under which rivals meet again
  int settled_;     // how many of the map's matches were there before
  std::size_t gridPoints_;
  std::optional<GuidedGrowth> growth_;
  std::map<int, double> weights_;  // of each seeded region's matches
  std::map<int, int> contradictions_;
  std::vector<double> evidences_;  // of all regions that have grown, kept or not
  std::unordered_set<std::size_t> tried_;
  std::size_t probes_ = 0;
};

}  // namespace affmatch::detail
