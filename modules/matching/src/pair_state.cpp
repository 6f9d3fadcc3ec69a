#include "pair_state.hpp"

namespace affmatch::detail {

PairState::PairState(const Features& first, const Features& second, const MatchOptions& given, StageTimer& stageTimer)
    : a(first),
      b(second),
      options(given),
      limits(limitsOf(options.preset)),
      timer(stageTimer),
      selection(a, b, options),
      pool(timer.run("candidates", kDetectionShare, [&] { return CandidateSearch(a, b, limits.neighbours); })) {}

std::vector<Match> PairState::propagate(const std::vector<Candidate>& some) {
  return timer.run("propagation", 0.5, [&] { return propagateMatches(pool.a(), pool.b(), some, options); });
}

void PairState::matchCandidates() {
  candidates = timer.run("candidates", 0, [&] { return pool.candidates(); });
  propagated = propagate(candidates);
  // The last round's winners enter again, first, so that more features never lose what fewer had found.
  for (VerifiedMatch winner : matches) {
    winner.match.region = -1 - winner.match.region;
    winner.match.score = winner.distinctness;
    propagated.push_back(winner.match);
  }
  matches = timer.run("competition", 0.55, [&] { return selection.select(propagated); });
}

void PairState::complete(const Constraint& constraint) {
  matches = timer.run("alignment", 0.85, [&] { return selection.complete(matches, propagated, constraint); });
}

std::vector<Match> PairState::leadingRegion() const {
  std::vector<Match> all = matchesOf(matches);
  renumberRegions(all);
  all.erase(std::find_if(all.begin(), all.end(), [](const Match& m) { return m.region > 0; }), all.end());
  return all;
}

}  // namespace affmatch::detail
