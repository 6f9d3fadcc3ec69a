#include "models/normalisation.hpp"

namespace affmatch::detail {

Box robustExtentOf(const Points& points, Eigen::Vector2d Correspondence::*side) {
  constexpr double kFarDistance = 10;  // times the median distance from the middle; in a full box, the most is under 3
  const Eigen::Vector2d middle(medianOver(points, [&](const Correspondence& c) { return (c.*side).x(); }),
                               medianOver(points, [&](const Correspondence& c) { return (c.*side).y(); }));
  const double usual = medianOver(points, [&](const Correspondence& c) { return (c.*side - middle).squaredNorm(); });
  Box box{middle, middle};
  for (const Correspondence& c : points) {
    if (usual == 0 || (c.*side - middle).squaredNorm() <= square(kFarDistance) * usual)
      box = {box.min.cwiseMin(c.*side), box.max.cwiseMax(c.*side)};
  }
  return box;
}

double nominalPixelOf(const Box& extent) {
  constexpr double kLeastSide = 500, kMostSide = 10000;  // pixels
  const double side = (extent.max - extent.min).maxCoeff();
  return side > 0 ? std::clamp(1.0, side / kMostSide, side / kLeastSide) : 1;
}

Eigen::Matrix3d normalisationBy(const Eigen::Vector2d& origin, double length) {
  return (Eigen::Matrix3d() << 1, 0, -origin.x(), 0, 1, -origin.y(), 0, 0, length).finished() / length;
}

Eigen::Matrix3d pulledBack(Model kind, const Eigen::Matrix3d& matrix, const Eigen::Matrix3d& fromA,
                           const Eigen::Matrix3d& fromB) {
  return (isEpipolar(kind) ? Eigen::Matrix3d(fromB.transpose()) : fromB.inverse()) * matrix * fromA;
}

}  // namespace affmatch::detail
