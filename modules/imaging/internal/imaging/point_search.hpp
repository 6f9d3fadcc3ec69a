#pragma once

#include "imaging/alignment.hpp"

/// Finding a point in a near frame, coarse to fine.
namespace affmatch::detail {

/// Whether the patches, and their middles, correlate enough for a match that nothing else speaks for.
bool isConvincing(const std::optional<Alignment>& found);

/// Whether the first leaves little more of the patch unexplained than the second.
bool fitsAsWell(const Alignment& one, const Alignment& other);

/// Pixels between the samples with which a search in this image begins.
double coarseStepOf(const Pyramid& image);

/// Aligns at `step`, and then at finer ones for as long as they are convincing. Empty if the first is not.
std::optional<Alignment> alignCoarseToFine(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                                           const Placement& guess, double step);

struct FoundPoint {
  Alignment alignment;
  bool tied = false;  ///< Whether another place fits as well, and is hardly farther from the guess.
};

/// Searches 14 steps each way. Of the places that fit about as well as the best, it takes the nearest to the guess.
std::optional<FoundPoint> searchPoint(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                                      const Placement& guess, double step);

/// The same, if the place is not tied and the search from there leads back to the point. So an occluded point does not
/// jump to a neighbour that looks like it.
std::optional<Alignment> searchBothWays(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                                        const Placement& guess, double step);

}  // namespace affmatch::detail
