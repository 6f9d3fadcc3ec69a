#pragma once

#include <Eigen/Core>
#include <optional>

#include "affmatch/geometry/ellipse.hpp"
#include "affmatch/geometry/frame.hpp"

namespace affmatch {

/// The map p -> linear * p + offset.
struct Affinity {
  Eigen::Matrix2d linear = Eigen::Matrix2d::Identity();
  Eigen::Vector2d offset = Eigen::Vector2d::Zero();

  Eigen::Vector2d operator()(const Eigen::Vector2d& point) const { return linear * point + offset; }
};

/// The affine transform that carries one frame onto another.
Affinity affinityBetween(const Frame& from, const Frame& to);

Frame transformed(const Frame& frame, const Affinity& affinity);

/// Throws std::invalid_argument for a singular affine transform.
Ellipse transformed(const Ellipse& ellipse, const Affinity& affinity);

/// The image of a point under a homography; not finite on the line that goes to infinity.
Eigen::Vector2d projected(const Eigen::Vector2d& point, const Eigen::Matrix3d& homography);

/// The affine transform that agrees with a homography to first order at `point`.
Affinity linearised(const Eigen::Matrix3d& homography, const Eigen::Vector2d& point);

/// Maps the centre through the homography, and the shape through its Jacobian there.
/// Empty where the centre goes to infinity or the homography is singular.
std::optional<Ellipse> projectedByJacobian(const Ellipse& ellipse, const Eigen::Matrix3d& homography);

/// The exact image of the curve. Empty where that is no ellipse: the curve meets the line that goes to infinity, or
/// the homography is singular.
std::optional<Ellipse> projectedExactly(const Ellipse& ellipse, const Eigen::Matrix3d& homography);

}  // namespace affmatch
