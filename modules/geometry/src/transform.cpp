#include "affmatch/geometry/transform.hpp"

#include <Eigen/LU>

#include "base/numeric.hpp"

namespace affmatch {
namespace {

std::optional<Ellipse> ellipseIfRegular(const Frame& frame) {
  const bool regular = frame.centre.allFinite() && std::isfinite(frame.axes.squaredNorm()) &&
                       std::abs(detail::preciseDeterminant(frame.axes)) > detail::kEpsilon * frame.axes.squaredNorm();
  return regular ? std::optional(Ellipse::fromFrame(frame)) : std::nullopt;
}

}  // namespace

Affinity affinityBetween(const Frame& from, const Frame& to) {
  const Eigen::Matrix2d linear = to.axes * from.axes.inverse();
  return {linear, to.centre - linear * from.centre};
}

Frame transformed(const Frame& frame, const Affinity& affinity) {
  return {affinity(frame.centre), affinity.linear * frame.axes};
}

Ellipse transformed(const Ellipse& ellipse, const Affinity& affinity) {
  return Ellipse::fromFrame(transformed(ellipse.frame(), affinity));
}

Eigen::Vector2d projected(const Eigen::Vector2d& point, const Eigen::Matrix3d& homography) {
  const Eigen::Vector3d image = homography.leftCols<2>() * point + homography.col(2);
  return image.head<2>() / image.z();
}

Affinity linearised(const Eigen::Matrix3d& homography, const Eigen::Vector2d& point) {
  const Eigen::RowVector2d tilt = homography.bottomLeftCorner<1, 2>();
  const Eigen::Vector2d image = projected(point, homography);
  const Eigen::Matrix2d jacobian =
      (homography.topLeftCorner<2, 2>() - image * tilt) / (tilt.dot(point) + homography(2, 2));
  return {jacobian, image - jacobian * point};
}

std::optional<Ellipse> projectedByJacobian(const Ellipse& ellipse, const Eigen::Matrix3d& homography) {
  return ellipseIfRegular(transformed(ellipse.frame(), linearised(homography, ellipse.centre())));
}

std::optional<Ellipse> projectedExactly(const Ellipse& ellipse, const Eigen::Matrix3d& homography) {
  // About the centre and its image, the homography maps the unit circle by q -> J q / (1 + w'q). Working there avoids
  // the cancellation in the conic's coefficients far from the origin.
  const Frame frame = ellipse.frame();
  const Frame first = transformed(frame, linearised(homography, frame.centre));
  const Eigen::RowVector2d tilt = homography.bottomLeftCorner<1, 2>();
  const Eigen::Vector2d w = (tilt * frame.axes).transpose() / (tilt.dot(frame.centre) + homography(2, 2));
  const double room = 1 - w.squaredNorm();
  if (!(room > 0)) return std::nullopt;
  // q / (1 + w'q) runs on an ellipse about -w / room, with radius 1 / room along w and 1 / sqrt(room) across it.
  const double root = std::sqrt(room);
  const Eigen::Matrix2d stretch = Eigen::Matrix2d::Identity() / root + w * w.transpose() / (room * (1 + root));
  return ellipseIfRegular({first.centre - first.axes * w / room, first.axes * stretch});
}

}  // namespace affmatch
