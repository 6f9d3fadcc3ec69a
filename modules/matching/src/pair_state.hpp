#pragma once

#include <optional>
#include <vector>

#include "candidates.hpp"
#include "preset_limits.hpp"
#include "region_selection.hpp"
#include "stage_timer.hpp"

namespace affmatch::detail {

/// What is known of a pair so far. The search's steps and the model's add to it.
class PairState {
 public:
  PairState(Features first, Features second, MatchOptions given, StageTimer& stageTimer);
  PairState(const PairState&) = delete;
  PairState& operator=(const PairState&) = delete;

  /// The images' features, and those of simulated views. The first call finds their nearest neighbours.
  CandidateSearch& pool();
  std::array<int, 2> featureCounts() const;

  /// Regions of candidates among the given features.
  std::vector<Match> propagate(const Features& inA, const Features& inB, std::vector<Candidate> some);
  /// Propagates all candidates of the pool, and judges the regions.
  void matchCandidates();
  /// Lets the regions of `seeds` grow before a witness, and compete with the winners so far.
  void judge(Witness witness, std::vector<Match> seeds);
  /// Adds all the matches that the regions lead to.
  void complete(const Constraint& model = {});
  /// Drops all matches, for a reason.
  void refuse(Warning reason);

  /// The matches of the largest region.
  std::vector<Match> leadingRegion() const;
  /// Whether one region is so large, or all are worth so much, that no more search could change the answer.
  bool isAmple() const;
  /// Of the regions that have matches, in nats.
  double worth() const;
  /// Whether that is well above what chance and the look-alikes in these images reach.
  bool isTrusted() const;
  bool hasStructureMatches() const { return !structure.matches.empty(); }
  /// Whether a rival answer was about as good, before the witness that decided.
  bool isTied() const;

  const Features a;
  const Features b;
  const MatchOptions options;
  const PresetLimits limits;
  StageTimer& timer;
  RegionSelection selection;
  double minMotion = 0;  ///< As in Constraint; it holds for all matches.

  std::vector<Candidate> candidates;
  std::vector<Match> propagated;
  std::vector<Match> structureSeeds;  ///< All that have been tried.
  Winners plain;                      ///< Before the first witness.
  Winners structure;
  std::vector<VerifiedMatch> matches;  ///< Of both.
  std::vector<Warning> warnings;
  double lookAlikeWorth = 0;  ///< The greatest of any contest.
  int viewRounds = 0;         ///< Of simulated views, so far.
  bool rectified = false;     ///< Whether the images have been viewed through a region's affinity.
  bool sparse = false;        ///< Whether the regions have grown over only a few sites, which span them.
  bool bentByLens = false;    ///< Whether the fundamental matrix has a looser limit.

 private:
  std::optional<CandidateSearch> pool_;
};

}  // namespace affmatch::detail
