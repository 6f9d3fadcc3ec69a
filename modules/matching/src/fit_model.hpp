#pragma once

#include "affmatch/matching/result.hpp"
#include "constraint.hpp"
#include "models/robust_fit.hpp"
#include "regions.hpp"

namespace affmatch::detail {

FitOptions fitOptionsOf(const MatchOptions& options);

/// The options' model, through their lenses.
std::optional<RobustFit> fitTo(const std::vector<VerifiedMatch>& matches, const MatchOptions& options);

/// The test of matches against a matrix of the options' model.
Constraint constraintOf(const Eigen::Matrix3d& matrix, const MatchOptions& options);

}  // namespace affmatch::detail
