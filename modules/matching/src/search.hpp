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
  Search(Pair pair, SearchPass pass, Context& context, std::vector<Round>& log);
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  /// Asks the proposers until the stopping criterion holds, or none is left. Returns the motions that were found.
  Hypotheses run();

  /// One round: the proposer's seeds are verified, and compete with the regions so far.
  void ask(const Proposer& proposer);

  /// Adds all the matches that a hypothesis leads to, drops the doubtful ones, and fits its model again.
  Hypothesis densify(Hypothesis hypothesis);

  /// Verifies each given match that agrees with the hypothesis, and adds it.
  Hypothesis adoptGiven(Hypothesis hypothesis);

  const Pair& pair() const { return pair_; }
  const SearchState& state() const { return state_; }

 private:
  /// Does and logs the work of a round, unless that would not end in time. The work returns its number of seeds.
  /// `seconds` are as in Proposer.
  bool runRound(const char* name, double seconds, const std::function<std::size_t()>& work);

  /// A round in which `work` replaces the regions, if there are any.
  bool revise(const char* name, double seconds, std::size_t seeds, const std::function<Regions()>& work);

  double scaledToImages(double seconds) const;

  const Pair pair_;
  const SearchPass pass_;
  Context& context_;
  std::vector<Round>& log_;
  Verification verification_;
  SearchState state_;
};

}  // namespace affmatch::detail
