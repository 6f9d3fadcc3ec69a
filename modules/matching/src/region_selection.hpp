#pragma once

#include <map>
#include <vector>

#include "affmatch/matching/stages.hpp"
#include "competition.hpp"

namespace affmatch::detail {

/// The regions that have won their ground before one witness.
struct Winners {
  std::vector<VerifiedMatch> matches;
  Contest contest = {};
  std::size_t sites = 0;  ///< That there were to cover.
};

/// verifyMatches in its parts, so that the pipeline can look at the evidence, and fit a model, in between.
class RegionSelection {
 public:
  /// `a` and `b` are the images' own features, without those of simulated views.
  RegionSelection(const Features& a, const Features& b, const MatchOptions& options)
      : a_(a), b_(b), options_(options) {}

  /// Grey values where there are pixels to align, and else descriptors.
  Witness firstWitness() const;

  /// Grows the seeds' regions sparsely, and returns those that win their ground. All must obey `constraint`. The
  /// matches of `settled` are kept as they are.
  Winners select(Witness witness, const std::vector<Match>& seeds, const Constraint& constraint = {},
                 const std::vector<VerifiedMatch>& settled = {});

  /// Joins two witnesses' regions where they agree. Where they do not, the one of greater worth stays.
  std::vector<VerifiedMatch> join(const std::vector<VerifiedMatch>& first, const std::vector<VerifiedMatch>& second);

  /// Adds to the selected matches all the propagated ones that agree with them, and the remaining guided ones.
  std::vector<VerifiedMatch> complete(const std::vector<VerifiedMatch>& selected, const std::vector<Match>& propagated,
                                      const Constraint& constraint = {});

  /// Adds guided matches wherever a homography or an affinity leads to one, however far from the others.
  std::vector<VerifiedMatch> extend(Witness witness, const std::vector<VerifiedMatch>& obeying,
                                    const Constraint& constraint);

 private:
  struct AnchoredClaims;
  AnchoredClaims claimsFor(Witness witness, const std::vector<Match>& leading, const Constraint& constraint);

  const Features& a_;
  const Features& b_;
  const MatchOptions& options_;
  std::map<std::pair<Witness, bool>, Sites> sites_;  // by whether they are B's; once needed
};

}  // namespace affmatch::detail
