#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

namespace affmatch::detail {

struct CircleContact {
  double angle;  ///< In (-pi, pi].
  bool tangent;
};

struct CircleContacts {
  std::vector<CircleContact> contacts;  ///< Ascending.
  bool inside = false;                  ///< Some of the curve is inside the circle, beyond doubt.
  bool outside = false;                 ///< Likewise outside. With neither, the curves coincide.
};

/// How far rounding may have moved x^2 + y^2 - w^2 at a point of the curve.
using RoundingBound = std::function<double(const Eigen::Vector3d& point)>;

/// Where the homogeneous curve c + u cos t + v sin t meets the circle x^2 + y^2 = w^2.
CircleContacts meetUnitCircle(const Eigen::Vector3d& c, const Eigen::Vector3d& u, const Eigen::Vector3d& v,
                              const RoundingBound& roundingBound);

}  // namespace affmatch::detail
