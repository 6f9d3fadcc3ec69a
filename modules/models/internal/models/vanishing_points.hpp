#pragma once

#include "models/two_view_geometry.hpp"

namespace affmatch::detail {

using LineSegments = std::vector<std::array<Eigen::Vector2d, 2>>;

/// The three orthogonal directions along which most undistorted segments run, as columns in the camera's coordinates.
/// Empty if there are none.
std::optional<Eigen::Matrix3d> manhattanFrameOf(const LineSegments& segments, const Camera& camera);

/// The edges of rooms and buildings run along three orthogonal directions, which fix the rotation between two images
/// without any correspondence. This fits a pose to an essential fit's inliers and to both images' undistorted segments.
/// Empty if the segments show no such directions, or the inliers do not allow that pose. `uncertainty` is that of
/// the fit's own pose, in degrees.
std::optional<RelativePose> poseWithVanishingPoints(const RobustFit& fit, double uncertainty, const CameraPair& cameras,
                                                    const std::array<LineSegments, 2>& segments);

}  // namespace affmatch::detail
