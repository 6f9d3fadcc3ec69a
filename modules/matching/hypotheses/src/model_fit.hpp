#pragma once

#include "hypotheses/hypothesis.hpp"

namespace affmatch::detail {

/// Fits the options' model. Given the images' extents, it also estimates a radial distortion that they do not state.
std::optional<RobustFit> fitTo(const std::vector<Match>& matches, const MatchOptions& options,
                               const std::optional<std::array<Box, 2>>& extents, bool fromFewPoints = false);

/// The inliers, in the regions that fit the model as a whole.
std::vector<VerifiedMatch> inliersOf(std::vector<VerifiedMatch> matches, const Constraint& model);

}  // namespace affmatch::detail
