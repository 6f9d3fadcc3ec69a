#pragma once

#include <map>
#include <vector>

#include "affmatch/matching/stages.hpp"
#include "constraint.hpp"
#include "guided_growth.hpp"
#include "match_field.hpp"

namespace affmatch::detail {

/// verifyMatches in its two halves, so that the pipeline can look at the evidence, and fit a model, in between.
class Verification {
 public:
  /// `a` and `b` are the images' own features, without those of simulated views.
  Verification(const Features& a, const Features& b, const MatchOptions& options) : a_(a), b_(b), options_(options) {}

  /// Grows the propagated regions sparsely, and returns the matches of those that win their ground. All must obey
  /// `constraint`. The matches of `settled` are kept as they are.
  std::vector<Placed> select(const std::vector<Match>& propagated, const Constraint& constraint = {},
                             const std::vector<Placed>& settled = {});

  /// Adds to the selected matches all the propagated ones that agree with them, and the remaining guided ones.
  std::vector<Placed> complete(const std::vector<Placed>& selected, const std::vector<Match>& propagated,
                               const Constraint& constraint = {});

  /// Adds guided matches wherever a homography or an affinity leads to one, however far from the others.
  std::vector<Placed> extend(const std::vector<Placed>& obeying, const Constraint& constraint);

 private:
  struct Side;
  Side sideFor(const std::vector<Match>& leading, const Constraint& constraint);

  const Features& a_;
  const Features& b_;
  const MatchOptions& options_;
  std::array<std::optional<Sites>, 2> sites_;  // of A and B, once needed
};

/// Numbers the regions from 0, largest first, and sorts the matches by region. Returns the new number of each.
std::map<int, int> renumberRegions(std::vector<Match>& matches);

std::vector<Match> matchesOf(const std::vector<Placed>& placed);

}  // namespace affmatch::detail
