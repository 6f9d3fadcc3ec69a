#pragma once

#include <Eigen/Core>
#include <array>

#include "affmatch/geometry/frame.hpp"

namespace affmatch {

/// The coefficients e of e0 x^2 + e1 xy + e2 y^2 + e3 x + e4 y + e5 = 0.
using Conic = std::array<double, 6>;

/// An axis-aligned box, borders included.
struct Box {
  Eigen::Vector2d min;
  Eigen::Vector2d max;

  bool intersects(const Box& other) const {
    return min.x() <= other.max.x() && other.min.x() <= max.x() && min.y() <= other.max.y() && other.min.y() <= max.y();
  }
};

/// The points p with (p - centre)' M (p - centre) <= 1, for the shape matrix M = R diag(1/a^2, 1/b^2) R' and the
/// rotation R by theta. Angles are radians, from x towards y. Either semi-axis may be the longer.
///
/// Invariant: all values are finite and a, b > 0. Every way to make one throws std::invalid_argument otherwise.
class Ellipse {
 public:
  /// The unit circle.
  Ellipse() = default;
  Ellipse(const Eigen::Vector2d& centre, double a, double b, double theta);

  /// Axis a runs along `direction`, of any length but zero.
  static Ellipse fromDirection(const Eigen::Vector2d& centre, const Eigen::Vector2d& direction, double a, double b);
  /// `shape` must be symmetric and positive definite. The result has a >= b.
  static Ellipse fromShapeMatrix(const Eigen::Vector2d& centre, const Eigen::Matrix2d& shape);
  /// The coefficients may have any common factor, but must describe a real ellipse. The result has a >= b.
  static Ellipse fromConic(const Conic& conic);
  /// The frame's image of the circle of radius `magnification`. The result has a >= b.
  static Ellipse fromFrame(const Frame& frame, double magnification = 1.0);

  const Eigen::Vector2d& centre() const { return centre_; }
  double a() const { return a_; }
  double b() const { return b_; }
  /// The angle of axis a, in [-pi, pi].
  double theta() const;
  /// The unit vector along axis a.
  const Eigen::Vector2d& direction() const { return direction_; }

  Eigen::Matrix2d shapeMatrix() const;
  /// Scaled so that the conic is -1 at the centre.
  Conic conic() const;
  /// The frame whose columns are the two semi-axes.
  Frame frame() const;

  double area() const;
  /// The radius of the circle with the same area.
  double meanRadius() const;
  /// Ellipses whose boxes do not intersect share no point.
  Box boundingBox() const;
  /// True inside and on the curve.
  bool contains(const Eigen::Vector2d& point) const;
  /// Magnified about its centre.
  Ellipse scaled(double factor) const;

  /// The angle, in [-pi, pi], from axis a to the ray from the centre through `point`.
  double polarAngle(const Eigen::Vector2d& point) const;
  /// The point of the curve at a polar angle.
  Eigen::Vector2d pointAt(double polarAngle) const;
  /// The area swept as the polar angle increases from `from` until it meets `to`, modulo 2 pi.
  /// Equal angles give 0; `to` at or past `from` + 2 pi gives the whole ellipse.
  double sectorArea(double from, double to) const;
  /// The area between that arc and its chord.
  double segmentArea(double from, double to) const;

 private:
  Eigen::Vector2d centre_ = Eigen::Vector2d::Zero();
  Eigen::Vector2d direction_ = Eigen::Vector2d::UnitX();
  double a_ = 1.0;
  double b_ = 1.0;
};

}  // namespace affmatch
