#pragma once

#include <Eigen/Core>
#include <vector>

#include "affmatch/geometry/ellipse.hpp"

namespace affmatch {

/// How two ellipses lie. Curves closer than the rounding of their coordinates count as meeting.
enum class Relation {
  Apart,      ///< No common point.
  Touching,   ///< Tangent from outside.
  Crossing,   ///< Each has a part outside the other, and they share some area.
  Contained,  ///< One lies in the other; they may be tangent.
  Equal,      ///< The same curve; no points are listed.
};

/// "apart", "touching", "crossing", "contained" or "equal".
const char* toString(Relation relation);

/// A point on both curves.
struct Crossing {
  Eigen::Vector2d point;
  bool tangent = false;  ///< The curves meet here without changing sides.
};

struct Intersection {
  Relation relation = Relation::Apart;
  std::vector<Crossing> crossings;  ///< 0 to 4, by increasing polar angle in the first ellipse.
};

Intersection intersect(const Ellipse& first, const Ellipse& second);

/// The angles t in (-pi, pi], ascending, at which the homogeneous point c + u cos t + v sin t lies on the unit circle
/// x^2 + y^2 = w^2. A tangency is listed once. Empty if the whole curve lies on the circle.
std::vector<double> unitCircleAngles(const Eigen::Vector3d& c, const Eigen::Vector3d& u, const Eigen::Vector3d& v);

}  // namespace affmatch
