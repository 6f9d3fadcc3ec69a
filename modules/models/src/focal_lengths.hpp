#pragma once

#include "hypotheses.hpp"

namespace affmatch::detail {

/// A pose with its cameras' focal lengths, from the fit of a fundamental matrix. The uncertainties of the focal lengths
/// and of the pose include what the unknown principal points add. Empty where no pose fits.
std::optional<RobustFit> fitWithFocalLengths(const RobustFit& fundamental, const Points& points, FitOptions options);

}  // namespace affmatch::detail
