#pragma once

#include <vector>

#include "candidates.hpp"
#include "preset_limits.hpp"
#include "region_selection.hpp"
#include "stage_timer.hpp"

namespace affmatch::detail {

/// What is known of a pair so far. The search's steps and the model's add to it.
struct PairState {
  PairState(const Features& first, const Features& second, const MatchOptions& given, StageTimer& stageTimer);

  std::vector<Match> propagate(const std::vector<Candidate>& some);
  /// Propagates all candidates, and lets the regions compete with the winners so far.
  void matchCandidates();
  /// Adds all the matches that the regions lead to.
  void complete(const Constraint& constraint = {});
  /// The matches of the largest region.
  std::vector<Match> leadingRegion() const;

  const Features& a;
  const Features& b;
  const MatchOptions& options;
  PresetLimits limits;
  StageTimer& timer;
  RegionSelection selection;
  CandidateSearch pool;  ///< The images' features, and those of simulated views.
  std::vector<Candidate> candidates;
  std::vector<Match> propagated;
  std::vector<VerifiedMatch> matches;
  bool rectified = false;  ///< Whether the images have been viewed through a region's affinity.
};

}  // namespace affmatch::detail
