#pragma once

#include <optional>
#include <vector>

#include "claim_map.hpp"
#include "patch_verifier.hpp"

namespace affmatch::detail {

/// A point detected in the anchor image, whose partner can be looked for.
struct Site {
  Frame frame;  ///< Its axes matter only if it is a feature.
  int feature = -1;
};

struct Sites {
  std::vector<Site> spread;  ///< A blob or saddle in each cell that has one. Their number measures an area.
  std::vector<Site> all;     ///< The anchor's features, and those of `spread` whose cells have none.
};

/// The cells are `spacing` pixels wide.
Sites findSites(const PreparedImage& anchor, const std::vector<Frame>& features, double spacing);

/// Spreads a region over the sites around it. It works in waves: the sites of one wave are aligned in parallel, and
/// accepted in a fixed order.
class GuidedGrowth {
 public:
  GuidedGrowth(ClaimMap& claims, const PatchVerifier& verifier, std::vector<Site> sites);

  /// Grows from the map's matches from `first` on. Returns the older region that each new match has touched, if any.
  std::vector<int> growFrom(int first);

  /// How many alignments have been tried.
  std::size_t attempts() const { return attempts_; }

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
  };

  struct Attempt {
    bool needless = false;  // the ground is taken or contested
    std::optional<VerifiedMatch> verified;
  };

  void offerSitesAround(int match);
  std::vector<int> nextWave(std::size_t most);
  Attempt attemptFromNeighbours(int site) const;
  Attempt attempt(int site, const Affinity& prediction, int region, double doubt, double likelyStep) const;
  void settle(int site, const Attempt& attempt, std::vector<int>& touched);

  ClaimMap& claims_;
  const PatchVerifier& verifier_;
  std::vector<Site> sites_;
  PointGrid grid_;
  std::vector<SiteState> states_;
  std::vector<int> waiting_;
  int growth_ = 0;
  std::size_t attempts_ = 0;
};

}  // namespace affmatch::detail
