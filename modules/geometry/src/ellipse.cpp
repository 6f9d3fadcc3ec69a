#include "affmatch/geometry/ellipse.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/numeric.hpp"

namespace affmatch {

using detail::differenceOfProducts;
using detail::kPi;
using detail::perpendicular;
using detail::square;

namespace {

constexpr double kSymmetryTolerance = 1e-9;  // of a shape matrix, relative to its trace

void require(bool condition, const char* cause) {
  if (!condition) throw std::invalid_argument(cause);
}

/// The angle swept between two polar angles, on the circle that the ellipse is a stretch of.
double circularSweep(double a, double b, double from, double to) {
  require(std::isfinite(from) && std::isfinite(to), "a polar angle is not a finite number");
  if (to >= from + 2 * kPi) return 2 * kPi;
  // Eberly's antiderivative: unlike atan(a/b tan), it is continuous for every angle.
  const auto lag = [&](double angle) {
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    return std::atan2((b - a) * s * c, b * c * c + a * s * s);
  };
  const double sweep = to - from - 2 * kPi * std::floor((to - from) / (2 * kPi));
  return std::clamp(sweep - (lag(to) - lag(from)), 0.0, 2 * kPi);
}

}  // namespace

Ellipse::Ellipse(const Eigen::Vector2d& centre, double a, double b, double theta) {
  require(std::isfinite(theta), "the ellipse's angle is not a finite number");
  *this = fromDirection(centre, Eigen::Vector2d::UnitX(), a, b);
  direction_ = {std::cos(theta), std::sin(theta)};
}

Ellipse Ellipse::fromDirection(const Eigen::Vector2d& centre, const Eigen::Vector2d& direction, double a, double b) {
  require(centre.allFinite(), "the ellipse's centre is not a finite point");
  require(std::isfinite(a) && std::isfinite(b), "a radius of the ellipse is not a finite number");
  require(a > 0 && b > 0, "a radius of the ellipse is not positive");
  const double largest = direction.cwiseAbs().maxCoeff();
  require(direction.allFinite() && largest > 0, "the ellipse's axis has no direction");
  Ellipse ellipse;
  ellipse.centre_ = centre;
  ellipse.direction_ = (direction / largest).normalized();
  ellipse.a_ = a;
  ellipse.b_ = b;
  return ellipse;
}

Ellipse Ellipse::fromShapeMatrix(const Eigen::Vector2d& centre, const Eigen::Matrix2d& shape) {
  require(shape.allFinite(), "the shape matrix holds a value that is not a finite number");
  const double determinant = detail::preciseDeterminant(shape);
  require(shape(0, 0) > 0 && determinant > 0, "the shape matrix is not positive definite");
  require(std::abs(shape(0, 1) - shape(1, 0)) <= kSymmetryTolerance * shape.trace(),
          "the shape matrix is not symmetric");
  const auto [steepest, across] = detail::dominantAxis(shape);
  const double b = 1 / std::sqrt(steepest);
  return fromDirection(centre, -perpendicular(across), std::max(b, std::sqrt(steepest / determinant)), b);
}

Ellipse Ellipse::fromConic(const Conic& conic) {
  const Eigen::Map<const Eigen::Matrix<double, 6, 1>> given(conic.data());
  require(given.allFinite(), "a coefficient of the conic is not a finite number");
  int exponent = 0;
  std::frexp(given.head<3>().cwiseAbs().maxCoeff(), &exponent);
  const Eigen::Matrix<double, 6, 1> e = given * std::ldexp(conic[0] < 0 ? -1.0 : 1.0, -exponent);  // exact
  const double discriminant = differenceOfProducts(4 * e[0], e[2], e[1], e[1]);
  require(discriminant > 0, "the conic is no ellipse: its quadratic part is not positive definite");
  const Eigen::Vector2d centre(differenceOfProducts(e[1], e[4], 2 * e[2], e[3]) / discriminant,
                               differenceOfProducts(e[1], e[3], 2 * e[0], e[4]) / discriminant);
  const double depth = -e[5] - differenceOfProducts(e[3], centre.x(), -e[4], centre.y()) / 2;
  require(depth > 0, "the conic is no ellipse: it has at most one real point");
  return fromShapeMatrix(centre, (Eigen::Matrix2d() << e[0], e[1] / 2, e[1] / 2, e[2]).finished() / depth);
}

Ellipse Ellipse::fromFrame(const Frame& frame, double magnification) {
  require(frame.axes.allFinite(), "the frame holds a value that is not a finite number");
  const double determinant = std::abs(detail::preciseDeterminant(frame.axes));
  require(determinant > 0, "the frame is singular");
  const auto [variance, direction] = detail::dominantAxis(frame.axes * frame.axes.transpose());
  const double a = std::sqrt(variance);
  return fromDirection(frame.centre, direction, magnification * a, magnification * std::min(a, determinant / a));
}

double Ellipse::theta() const { return std::atan2(direction_.y(), direction_.x()); }

Eigen::Matrix2d Ellipse::shapeMatrix() const {
  const Eigen::Vector2d along = direction_ / a_;
  const Eigen::Vector2d across = perpendicular(direction_) / b_;
  return along * along.transpose() + across * across.transpose();
}

Conic Ellipse::conic() const {
  const Eigen::Matrix2d shape = shapeMatrix();
  const Eigen::Vector2d pull = shape * centre_;
  return {shape(0, 0), 2 * shape(0, 1), shape(1, 1), -2 * pull.x(), -2 * pull.y(), centre_.dot(pull) - 1};
}

Frame Ellipse::frame() const {
  return {centre_, (Eigen::Matrix2d() << a_ * direction_, b_ * perpendicular(direction_)).finished()};
}

double Ellipse::area() const { return kPi * a_ * b_; }

double Ellipse::meanRadius() const { return std::sqrt(a_ * b_); }

Box Ellipse::boundingBox() const {
  const Eigen::Vector2d half = frame().axes.rowwise().norm();
  return {centre_ - half, centre_ + half};
}

bool Ellipse::contains(const Eigen::Vector2d& point) const {
  const Eigen::Vector2d offset = point - centre_;
  return square(offset.dot(direction_) / a_) + square(offset.dot(perpendicular(direction_)) / b_) <= 1;
}

Ellipse Ellipse::scaled(double factor) const {
  Ellipse result = *this;
  result.a_ *= factor;
  result.b_ *= factor;
  require(result.a_ > 0 && result.b_ > 0 && std::isfinite(result.a_ + result.b_),
          "the magnification is not a positive finite number");
  return result;
}

double Ellipse::polarAngle(const Eigen::Vector2d& point) const {
  const Eigen::Vector2d offset = point - centre_;
  return std::atan2(offset.dot(perpendicular(direction_)), offset.dot(direction_));
}

Eigen::Vector2d Ellipse::pointAt(double polarAngle) const {
  const double c = std::cos(polarAngle);
  const double s = std::sin(polarAngle);
  return centre_ + (c * direction_ + s * perpendicular(direction_)) / std::hypot(c / a_, s / b_);
}

double Ellipse::sectorArea(double from, double to) const { return a_ * b_ * circularSweep(a_, b_, from, to) / 2; }

double Ellipse::segmentArea(double from, double to) const {
  const double sweep = circularSweep(a_, b_, from, to);
  return a_ * b_ * (sweep - std::sin(sweep)) / 2;
}

}  // namespace affmatch
