#pragma once

#include "proposers/proposers.hpp"
#include "selection/selection.hpp"
#include "verification/verification.hpp"

namespace affmatch::detail {

/// One look at a pair: its proposers take turns, and one verification tries their seeds. It owns all that is
/// remembered from round to round.
class Search {
 public:
  /// Each round is added to `log`.
  Search(Pair pair, SearchPass pass, std::vector<Round>& log);
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  /// Asks the searching proposers for as long as the selection needs more. Returns the motions that were found.
  Contenders find();

  /// Adds all the matches that a hypothesis's model leads to, and fits the model again.
  Hypothesis finish(Hypothesis answer);

  const Pair& pair() const { return pair_; }
  const SearchState& state() const { return state_; }

 private:
  /// What the round has proposed, or nothing if the proposer does not apply or time is short.
  std::optional<Growth> play(const Proposer& proposer);

  const Pair pair_;
  const SearchPass pass_;
  std::vector<Round>& log_;
  Verification verification_;
  SearchState state_;
  double pace_ =
      1 / std::sqrt(std::max(1, cv::getNumThreads()));  // the time that a proposer takes here, over its usual one
};

}  // namespace affmatch::detail
