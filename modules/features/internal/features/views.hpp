#pragma once

#include <array>

#include "affmatch/features/features.hpp"

namespace affmatch::detail {

/// Hessian-Affine features of the image as a tilted camera would see it from several sides, with their frames mapped
/// back. They reach slants at which shape adaptation alone fails.
Features detectInViews(const PreparedImage& image);

/// Features of the same views, shaped as circles on the three orthogonal planes of a room or a building. The columns of
/// `vanishingPoints` are the camera matrix times the unit directions of those planes' edges.
Features detectOnPlanes(const PreparedImage& image, const Eigen::Matrix3d& vanishingPoints);

/// The features of one view of each image, whose pixels have the given sides. Where those correspond, the two views
/// show the scene alike.
std::array<Features, 2> detectRectified(const PreparedImage& a, const Eigen::Matrix2d& stepsInA, const PreparedImage& b,
                                        const Eigen::Matrix2d& stepsInB);

}  // namespace affmatch::detail
