#pragma once

#include "proposers/proposers.hpp"
#include "selection/selection.hpp"
#include "verification/verification.hpp"

namespace affmatch::detail {

/// One pass over a pair: its proposers take turns, and one verification tries their seeds. It owns all that is kept
/// from round to round.
class Search {
 public:
  /// Each round is added to `log`.
  Search(Pair pair, SearchPass pass, std::vector<Round>& log);
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  /// Plays rounds until the stopping criterion holds, or no proposer is left. Returns the motions that were found.
  Hypotheses run();

  /// Adds all the matches that a hypothesis leads to, and fits its model again.
  Hypothesis densify(Hypothesis hypothesis, Phase phase = Phase::Densification);

  /// One round: the proposer's seeds are verified, and added to the regions. Returns how, or nothing if it was skipped.
  std::optional<Growth> play(const Proposer& proposer);

  const Pair& pair() const { return pair_; }
  const SearchState& state() const { return state_; }

 private:
  double usualSeconds(const Proposer& proposer) const;

  const Pair pair_;
  const SearchPass pass_;
  std::vector<Round>& log_;
  Verification verification_;
  SearchState state_;
  double pace_ = 1 / std::sqrt(std::max(1, cv::getNumThreads()));  // a proposer's time here, over its usual one
};

}  // namespace affmatch::detail
