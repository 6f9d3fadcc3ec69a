#pragma once

#include <map>
#include <vector>

#include "affmatch/matching/stages.hpp"
#include "claim_map.hpp"
#include "constraint.hpp"
#include "guided_growth.hpp"

namespace affmatch::detail {

/// verifyMatches in its two halves, so that the pipeline can look at the evidence, and fit a model, in between.
class RegionSelection {
 public:
  /// `a` and `b` are the images' own features, without those of simulated views.
  RegionSelection(const Features& a, const Features& b, const MatchOptions& options)
      : a_(a), b_(b), options_(options) {}

  /// Grows the propagated regions sparsely, and returns the matches of those that win their ground. All must obey
  /// `constraint`. The matches of `settled` are kept as they are.
  std::vector<VerifiedMatch> select(const std::vector<Match>& propagated, const Constraint& constraint = {},
                                    const std::vector<VerifiedMatch>& settled = {});

  /// Adds to the selected matches all the propagated ones that agree with them, and the remaining guided ones.
  std::vector<VerifiedMatch> complete(const std::vector<VerifiedMatch>& selected, const std::vector<Match>& propagated,
                                      const Constraint& constraint = {});

  /// Adds guided matches wherever a homography or an affinity leads to one, however far from the others.
  std::vector<VerifiedMatch> extend(const std::vector<VerifiedMatch>& obeying, const Constraint& constraint);

 private:
  struct AnchoredClaims;
  AnchoredClaims claimsFor(const std::vector<Match>& leading, const Constraint& constraint);

  const Features& a_;
  const Features& b_;
  const MatchOptions& options_;
  std::array<std::optional<Sites>, 2> sites_;  // of A and B, once needed
};

}  // namespace affmatch::detail
