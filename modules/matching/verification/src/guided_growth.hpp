#pragma once

#include <optional>
#include <vector>

#include "claim_map.hpp"
#include "verifier.hpp"

namespace affmatch::detail {

/// Spreads a region over the sites around it. It works in waves: the sites of one wave are aligned in parallel, and
/// accepted in a fixed order.
class GuidedGrowth {
 public:
  GuidedGrowth(ClaimMap& claims, const Verifier& verifier, std::vector<Site> sites);

  struct Outcome {
    std::vector<int> touched;  ///< The older region that each new match has touched, if any.
    int contradictions = 0;    ///< Sites next to the matches at which the images disagree.
  };

  /// Grows from the map's matches from `first` on.
  Outcome growFrom(int first);

  /// How many alignments have been tried.
  std::size_t attempts() const { return attempts_; }

  /// How many sites the map takes into the target.
  std::size_t sitesInView(const Affinity& map) const;

  /// Tries every site where the verifier's homography or affinity puts it, for `region`.
  void growUnderModel(int region);

 private:
  struct SiteState {
    int growth = -1;     // the growth to which the rest applies
    int parent = -1;     // the nearest match so far
    float distance = 0;  // to it, as a share of the reach
    float tried = 0;     // the distance at the last attempt
    bool waiting = false;
    bool settled = false;  // it has a match, or needs none
    bool contradicts = false;
  };

  struct Attempt {
    bool needless = false;  // the ground is taken or contested
    Testimony testimony;
  };

  void offerSitesAround(int match);
  std::vector<int> nextWave(std::size_t most);
  Attempt attemptFromNeighbours(int site) const;
  Attempt attempt(int site, const Affinity& prediction, int region, const Expectation& expected) const;
  void settle(int site, const Attempt& attempt, Outcome& outcome);

  ClaimMap& claims_;
  const Verifier& verifier_;
  std::vector<Site> sites_;
  PointGrid grid_;
  std::vector<SiteState> states_;
  std::vector<int> waiting_;
  int growth_ = 0;
  std::size_t attempts_ = 0;
};

}  // namespace affmatch::detail
