#pragma once

#include "models/robust_fit.hpp"

namespace affmatch::detail {

using LineSegments = std::vector<std::array<Eigen::Vector2d, 2>>;

/// The edges of rooms and buildings run along three orthogonal directions, which fix the rotation between two images
/// without any correspondence. This fits a pose to an essential fit's inliers and to both images' undistorted segments.
/// Empty if the segments show no such directions, or the inliers do not allow that pose.
std::optional<RelativePose> poseWithVanishingPoints(const RobustFit& fit, const CameraPair& cameras,
                                                    const std::array<LineSegments, 2>& segments);

}  // namespace affmatch::detail
