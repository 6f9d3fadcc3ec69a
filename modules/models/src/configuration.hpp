#pragma once

#include "hypotheses.hpp"

namespace affmatch::detail {

/// The shares of the points that lie more than `limit` shared pixels from a homography.
double observationsOff(const Eigen::Matrix3d& homography, const Points& points, double limit);

/// Whether too few points lie farther than `limit` from the homography to fix an epipole.
bool explains(const Eigen::Matrix3d& homography, const Points& points, double limit);

/// What the fit's inliers show of the scene and the cameras.
Configuration configurationOf(const RobustFit& fit, const FitOptions& options);

}  // namespace affmatch::detail
