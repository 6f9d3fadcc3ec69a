#pragma once

#include <memory>

#include "claim_map.hpp"
#include "verifier.hpp"

namespace affmatch::detail {

/// The pair as one verifier sees it. One image is the anchor, from whose grid points guided matches start, and the
/// other is the target. The claims' matches lead from the anchor to the target; those that go in and come out, from A
/// to B.
class AnchoredPair {
 public:
  struct Layout {
    Witness witness = Witness::Grey;
    bool anchorIsB = false;
    double gridPoints = 0;  ///< Over the whole anchor.

    bool operator<(const Layout& other) const {
      return std::tie(witness, anchorIsB, gridPoints) < std::tie(other.witness, other.anchorIsB, other.gridPoints);
    }
  };

  /// Anchors in the image in which the first region of `matches` is larger, as that has more grid points to offer.
  static Layout layoutFor(const Pair& pair, Witness witness, const std::vector<Match>& matches, bool coarsePass);

  AnchoredPair(const Pair& pair, const Layout& chosen, Constraint model);

  Match oriented(const Match& match) const { return layout.anchorIsB ? reversed(match) : match; }
  Regions oriented(Regions regions) const;

  /// Fills the empty map with regions that hold their image area against all. They keep their indices as their numbers.
  /// The `preferred` matches go in first, each to the region that it names.
  void settle(const Regions& regions, const std::vector<VerifiedMatch>& preferred = {});
  Regions regions() const { return oriented(claims.living()); }

  /// The spread grid points, with the anchor's features in place of those that have some near them.
  std::vector<GridPoint> withFeatures(const std::vector<GridPoint>& spread,
                                      const std::array<Features, 2>& features) const;

  const Layout layout;
  const std::unique_ptr<const Verifier> verifier;
  ClaimMap claims;

 private:
  bool exclusive_;
};

}  // namespace affmatch::detail
