#pragma once

#include "affmatch/matching/result.hpp"

/// Propagation for matches that are only points. Their neighbours stand in for the frames, as in AdaLAM (Cavalli et
/// al., ECCV 2020).
namespace affmatch::detail {

/// Whether a match lies where the affine transform `linear` through another puts it, to a few pixels.
bool agreesLocally(const GivenMatch& match, const GivenMatch& other, const Eigen::Matrix2d& linear);

/// The rows of the matches, best first, and at most `count` of them. Those of equal score come in random order.
std::vector<int> bestRows(const std::vector<GivenMatch>& given, std::size_t count, std::uint64_t seed);

/// The matches whose neighbours agree on an affine transform, in regions, the largest first. They have their centres,
/// `local`, `region` and `given`. `zoom` is B's size over A's.
std::vector<Match> propagatePoints(const std::vector<GivenMatch>& given, double zoom, std::uint64_t seed);

}  // namespace affmatch::detail
