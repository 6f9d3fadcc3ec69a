#pragma once

#include "hypotheses/hypothesis.hpp"

/// Matches that agree on one model are evidence in themselves, without any pixels.
namespace affmatch::detail {

/// The model that the given matches, pair.options.given, support most, with its inliers. They are unverified, and have
/// no evidence if they may be chance. `consistent` are those whose neighbours agree with them, in regions.
Hypothesis hypothesisOfPoints(const Pair& pair, const std::vector<Match>& consistent,
                              const std::optional<Eigen::Matrix3d>& initial = std::nullopt);

/// The same for the given matches that no verified match contradicts.
Hypothesis hypothesisOfGiven(const Pair& pair, const std::vector<VerifiedMatch>& verified);

/// A model of both sets of matches, where that of the verified ones misses what the given ones show. Empty where it
/// does not, and where the two sets contradict each other. Its matches are the verified inliers.
std::optional<Hypothesis> reconciled(const Pair& pair, const Hypothesis& verified, const Hypothesis& given);

}  // namespace affmatch::detail
