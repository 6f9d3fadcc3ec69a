#include "models/triangulation.hpp"

#include <Eigen/Geometry>

#include "poses.hpp"

namespace affmatch::detail {

std::optional<ScenePoint> triangulate(const Correspondence& c, const RelativePose& pose, const CameraPair& cameras) {
  constexpr double kStep = 0.01;  // pixels of A, to two more points of the surface
  const auto pointAt = [&](const Eigen::Vector2d& offset) -> Eigen::Vector3d {
    const Eigen::Vector3d rayA = rayOf(c.a + offset, cameras.a), rayB = rayOf(c.b + c.local * offset, cameras.b);
    const Eigen::Vector3d across = (pose.rotation * rayA).cross(rayB);
    return rayB.cross(pose.translation).dot(across) / across.squaredNorm() * rayA;
  };
  const Eigen::Vector3d point = pointAt({0, 0});
  if (!point.allFinite() || point.z() <= 0 || (pose.rotation * point + pose.translation).z() <= 0) return std::nullopt;
  const Eigen::Vector3d normal = (pointAt({0, kStep}) - point).cross(pointAt({kStep, 0}) - point).normalized();
  return ScenePoint{point, normal.allFinite() ? normal : Eigen::Vector3d::Zero()};
}

}  // namespace affmatch::detail
