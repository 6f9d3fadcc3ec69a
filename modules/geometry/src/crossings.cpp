#include "affmatch/geometry/crossings.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/numeric.hpp"
#include "trigonometric_roots.hpp"

namespace affmatch {
namespace {

constexpr double kRoundingInEpsilons = 4;  // how far apart two curves may be and still meet, relative to coordinates

}  // namespace

const char* toString(Relation relation) {
  constexpr std::array kNames{"apart", "touching", "crossing", "contained", "equal"};
  return kNames.at(static_cast<std::size_t>(relation));
}

Intersection intersect(const Ellipse& first, const Ellipse& second) {
  const bool firstIsLarger = first.area() >= second.area();
  const Ellipse& large = firstIsLarger ? first : second;
  const Ellipse& small = firstIsLarger ? second : first;
  const double longest = std::max({large.a(), large.b(), small.a(), small.b()});
  const double rounding = kRoundingInEpsilons * detail::kEpsilon * (large.centre().cwiseAbs().maxCoeff() + 4 * longest);

  Box reach = large.boundingBox();
  reach.min.array() -= rounding;
  reach.max.array() += rounding;
  if (!reach.intersects(small.boundingBox())) return {};

  // Map the larger ellipse to the unit circle.
  const auto normalised = [&](const Eigen::Vector2d& p, double w) {
    const Eigen::Vector2d& axis = large.direction();
    return Eigen::Vector3d(detail::differenceOfProducts(p.x(), axis.x(), -p.y(), axis.y()) / large.a(),
                           detail::differenceOfProducts(p.y(), axis.x(), p.x(), axis.y()) / large.b(), w);
  };
  const Frame frame = small.frame();
  const detail::CircleContacts met = detail::meetUnitCircle(
      normalised(small.centre() - large.centre(), 1), normalised(frame.axes.col(0), 0),
      normalised(frame.axes.col(1), 0),
      [&](const Eigen::Vector3d& p) { return 2 * rounding * std::hypot(p.x() / large.a(), p.y() / large.b()); });

  Intersection result;
  for (const auto& [angle, tangent] : met.contacts) {
    result.crossings.push_back(
        {frame.centre + frame.axes * Eigen::Vector2d(std::cos(angle), std::sin(angle)), tangent});
  }
  std::sort(result.crossings.begin(), result.crossings.end(), [&](const Crossing& p, const Crossing& q) {
    return first.polarAngle(p.point) < first.polarAngle(q.point);
  });
  if (met.inside) {
    result.relation = met.outside ? Relation::Crossing : Relation::Contained;
  } else if (!met.outside) {
    // All of the smaller curve lies on the larger: it is the same curve, or a speck below the rounding.
    result.relation = 2 * small.area() > large.area() ? Relation::Equal : Relation::Touching;
  } else if (small.contains(large.centre())) {
    result.relation = Relation::Contained;
  } else {
    result.relation = result.crossings.empty() ? Relation::Apart : Relation::Touching;
  }
  return result;
}

std::vector<double> unitCircleAngles(const Eigen::Vector3d& c, const Eigen::Vector3d& u, const Eigen::Vector3d& v) {
  if (!c.allFinite() || !u.allFinite() || !v.allFinite()) {
    throw std::invalid_argument("the homogeneous ellipse holds a value that is not a finite number");
  }
  const Eigen::Vector3d extent = c.cwiseAbs() + u.cwiseAbs() + v.cwiseAbs();
  const auto bound = [&](const Eigen::Vector3d& point) {
    return 2 * kRoundingInEpsilons * detail::kEpsilon * extent.dot(point.cwiseAbs());
  };
  std::vector<double> angles;
  for (const auto& contact : detail::meetUnitCircle(c, u, v, bound).contacts) angles.push_back(contact.angle);
  return angles;
}

}  // namespace affmatch
