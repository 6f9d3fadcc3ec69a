#pragma once

#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

/// Triangulates the matches, if the model has a pose with a baseline. `mirrored` is as in MatchResult.
void addScenePoints(const std::optional<FittedModel>& model, const MatchOptions& options,
                    const std::array<Box, 2>& extents, bool mirrored, std::vector<Match>& matches);

}  // namespace affmatch::detail
