#pragma once

#include "hypotheses.hpp"

/// The degeneracies: simpler structures that hold a model's inliers, and so leave it undetermined.
namespace affmatch::detail {

/// The shares of the points that lie more than `limit` shared pixels from a homography.
double observationsOff(const Eigen::Matrix3d& homography, const Points& points, double limit);

/// Whether the points that lie farther than `limit` from the homography are too few to fix the model's epipole.
bool explains(const Eigen::Matrix3d& homography, double limit, const Eigen::Matrix3d& model, const Points& points,
              const FitOptions& options);

/// Sets what the fit's inliers show of the scene and the cameras. Of a pure rotation, only its own inliers stay.
void setConfiguration(RobustFit& fit, const Points& points, const FitOptions& options);

/// Whether the fit's inliers lie on a line, but for too few to fix the rest of its model. Without a fit, all points.
bool isCollinear(const std::optional<RobustFit>& fit, const Points& points, const FitOptions& options);

}  // namespace affmatch::detail
