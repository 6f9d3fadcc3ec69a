#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace affmatch::detail {

inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

template <class T>
constexpr T square(T value) {
  return value * value;
}

/// The upper of the middle two, where their number is even. There must be some.
template <class T>
T medianOf(std::vector<T> values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// a b - c d without cancellation (Kahan): the fused multiply-add recovers what rounding took from c d.
inline double differenceOfProducts(double a, double b, double c, double d) {
  const double rounded = c * d;
  return std::fma(a, b, -rounded) + std::fma(-c, d, rounded);
}

inline double preciseDeterminant(const Eigen::Matrix2d& m) {
  return differenceOfProducts(m(0, 0), m(1, 1), m(0, 1), m(1, 0));
}

/// `vector` turned by a quarter, from x towards y.
inline Eigen::Vector2d perpendicular(const Eigen::Vector2d& vector) { return {-vector.y(), vector.x()}; }

/// The rotation whose first column is the unit vector `direction`.
inline Eigen::Matrix2d rotationTo(const Eigen::Vector2d& direction) {
  return (Eigen::Matrix2d() << direction, perpendicular(direction)).finished();
}

inline Eigen::Matrix2d rotationBy(double radians) { return rotationTo({std::cos(radians), std::sin(radians)}); }

/// The larger eigenvalue of a symmetric matrix and its unit eigenvector.
struct DominantAxis {
  double value;
  Eigen::Vector2d direction;
};

inline DominantAxis dominantAxis(const Eigen::Matrix2d& symmetric) {
  const double trace = symmetric.trace();
  const double along = (symmetric(0, 0) - symmetric(1, 1)) / trace;  // relative, so that no square overflows
  const double across = 2 * symmetric(0, 1) / trace;
  const double spread = std::sqrt(along * along + across * across);
  const double value = trace * (1 + spread) / 2;
  if (!(spread > kEpsilon)) return {value, Eigen::Vector2d::UnitX()};
  // Of the eigenvector's two expressions, take the one that does not cancel.
  const auto direction = along >= 0 ? Eigen::Vector2d(along + spread, across) : Eigen::Vector2d(across, spread - along);
  return {value, direction.normalized()};
}

}  // namespace affmatch::detail
