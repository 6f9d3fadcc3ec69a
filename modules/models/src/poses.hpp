#pragma once

#include "models/residuals.hpp"

namespace affmatch::detail {

/// The unit vector along which a pinhole camera sees a pixel.
Eigen::Vector3d rayOf(const Eigen::Vector2d& pixel, const Camera& camera);

Eigen::Matrix3d crossMatrix(const Eigen::Vector3d& v);

/// Of the four poses that the matrix allows, the one that puts most points in front of both cameras.
RelativePose poseFrom(const Eigen::Matrix3d& fundamental, const Points& points, const CameraPair& cameras);

/// Whether the rays plainly meet behind a camera. Rays that are parallel to within `slack` pixels do not.
bool liesBehind(const Correspondence& c, const RelativePose& pose, const CameraPair& cameras, double slack);

/// The pure rotation that comes nearest to the points.
Eigen::Matrix3d bestRotation(const Points& points, const CameraPair& cameras);

/// Degrees between two rotations, and between two directions. For two poses, the larger of those.
double degreesBetween(const Eigen::Matrix3d& first, const Eigen::Matrix3d& second);
double degreesBetween(const Eigen::Vector3d& first, const Eigen::Vector3d& second);
double degreesBetween(const RelativePose& first, const RelativePose& second);

}  // namespace affmatch::detail
