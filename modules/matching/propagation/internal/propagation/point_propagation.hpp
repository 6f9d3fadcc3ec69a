#pragma once

#include "affmatch/matching/result.hpp"

/// Propagation for matches that are only points. Their neighbours stand in for the frames, as in AdaLAM (Cavalli et
/// al., ECCV 2020).
namespace affmatch::detail {

/// For each given match, the nearest of the found ones whose affine transform predicts it to a few pixels, or null.
std::vector<const Match*> agreeingMatches(const std::vector<GivenMatch>& given, const std::vector<Match>& found,
                                          const Box& extentA);

/// The rows of the matches, best first, and at most `count` of them. Those of equal score come in random order.
std::vector<int> bestRows(const std::vector<GivenMatch>& given, std::size_t count, std::uint64_t seed);

/// The matches whose neighbours agree on an affine transform, in regions, the largest first. They have their centres,
/// `local`, `region` and `given`. `zoom` is B's size over A's.
std::vector<Match> propagatePoints(const std::vector<GivenMatch>& given, double zoom, std::uint64_t seed);

}  // namespace affmatch::detail
