#pragma once

#include "affmatch/matching/result.hpp"
#include "imaging/pyramid.hpp"

namespace affmatch::detail {

/// How two near frames have moved, as a few probes show it.
struct SmallMotion {
  Affinity dominant;  ///< The guess, where no probe was found.
  /// The probes that were found. Those that follow the dominant motion come first, as region 0.
  std::vector<Match> seeds;
  double foundShare = 0;  ///< Of the probes.
  bool tied = false;      ///< Whether most of them fit another motion as well, which is hardly larger.
};

/// Probes some of the points of A, evenly spread, within about 6% of the image's side from where the guess puts them.
/// Among repeated structure, the smallest motion wins unless another fits more of the probes.
SmallMotion findSmallMotion(const Pyramid& a, const Pyramid& b, const std::vector<Eigen::Vector2d>& points,
                            const Affinity& guess = {});

}  // namespace affmatch::detail
