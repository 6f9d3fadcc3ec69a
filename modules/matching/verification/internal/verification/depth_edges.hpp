#pragma once

#include "geometry/point_grid.hpp"
#include "imaging/alignment.hpp"
#include "pair/constraint.hpp"
#include "pair/pair.hpp"
#include "pair/regions.hpp"

/// At a depth edge, the texture of one surface carries along a point that lies on the other.
namespace affmatch::detail {

/// Tries matches on grey values again, on the pixels that belong with their centres. It refers to `matches`.
class DepthEdgeTest {
 public:
  DepthEdgeTest(const Pair& pair, const std::vector<VerifiedMatch>& matches);

  /// Match i if it passes; or moved to a neighbour's surface, if it agrees there; or none.
  std::optional<VerifiedMatch> outcomeFor(std::size_t i) const;

  /// For a point that must not be dropped lightly: `found` if the surface around it is smooth, or else its place on
  /// whichever surface nearby fits its centre best. Empty if none does.
  std::optional<VerifiedMatch> outcomeFor(const Eigen::Vector2d& point,
                                          const std::optional<VerifiedMatch>& found) const;

 private:
  struct Surroundings {
    const VerifiedMatch* other = nullptr;  ///< The nearest sound neighbour on another surface.
    bool atEdge = false;
    bool smooth = true;  ///< Whether its whole patch fits, and all neighbours follow its own affine transform.
  };

  Surroundings surroundingsOf(const Match& own) const;
  /// The nearest match of each surface around the point, with its distance in shared pixels.
  std::vector<std::pair<double, const VerifiedMatch*>> surfacesAround(const Eigen::Vector2d& point) const;
  std::optional<VerifiedMatch> movedOnto(const VerifiedMatch& surface, const VerifiedMatch& own) const;

  const Pyramid& a_;
  const Pyramid& b_;
  const std::vector<VerifiedMatch>& matches_;
  PointGrid grid_;
  std::vector<double> mismatches_;  // 0 for a match of another verifier
  double unit_ = 0;
};

/// The matches that pass that test, or that move and are still inliers to the model.
Regions checkedAtDepthEdges(const Pair& pair, const Regions& regions, const Constraint& model);

}  // namespace affmatch::detail
