// The roots of f(t) = x(t)^2 + y(t)^2 - w(t)^2. A double root is a simple root of f', so we find f's extrema in
// closed form: one at which f vanishes is a tangency, and two of opposite sign bracket exactly one crossing.
#include "trigonometric_roots.hpp"

#include <algorithm>
#include <array>
#include <complex>

#include "affmatch/geometry/polynomial.hpp"
#include "base/numeric.hpp"

namespace affmatch::detail {
namespace {

constexpr int kPoleDirections = 8;
constexpr int kMaxBracketSteps = 100;
constexpr int kExtremumPolishSteps = 2;
constexpr double kMaxExtremumPolish = 1e-4;  // radians; a longer Newton step has left its extremum

double minkowski(const Eigen::Vector3d& p, const Eigen::Vector3d& q) {
  return p.x() * q.x() + differenceOfProducts(p.y(), q.y(), p.z(), q.z());
}

double wrapped(double angle) {
  const double result = std::remainder(angle, 2 * kPi);
  return result <= -kPi ? kPi : result;
}

struct Curve {
  Eigen::Vector3d c, u, v;

  Eigen::Vector3d point(double t) const { return c + u * std::cos(t) + v * std::sin(t); }

  /// f, f' and f''. Going through the point keeps the precision that f's coefficients lose on long needles.
  std::array<double, 3> derivatives(double t) const {
    const Eigen::Vector3d p = point(t);
    const Eigen::Vector3d tangent = v * std::cos(t) - u * std::sin(t);
    return {minkowski(p, p), 2 * minkowski(p, tangent), 2 * (minkowski(tangent, tangent) + minkowski(p, c - p))};
  }
};

/// The roots of f', ascending over one turn.
std::vector<double> extrema(const Curve& curve) {
  // f'(t) = Re(first e^(it) + second e^(2it)).
  using Complex = std::complex<double>;
  Complex first(2 * minkowski(curve.c, curve.v), 2 * minkowski(curve.c, curve.u));
  Complex second(2 * minkowski(curve.u, curve.v), minkowski(curve.u, curve.u) - minkowski(curve.v, curve.v));

  // The half-angle substitution misses the root at its pole, so put the pole where f' is farthest from zero.
  double pole = 0;
  double farthest = 0;
  for (int i = 0; i < kPoleDirections; ++i) {
    const double angle = 2 * kPi * i / kPoleDirections;
    const Complex turn = std::polar(1.0, angle);
    const double distance = std::abs((turn * (first + second * turn)).real());
    if (distance > farthest) std::tie(farthest, pole) = std::pair(distance, angle);
  }
  const Complex turn = -std::polar(1.0, pole);
  first *= turn;
  second *= turn * turn;
  std::vector<double> angles =
      realRoots({first.real() + second.real(), -2 * first.imag() - 4 * second.imag(), -6 * second.real(),
                 -2 * first.imag() + 4 * second.imag(), second.real() - first.real()});
  for (double& angle : angles) {
    angle = pole - kPi + 2 * std::atan(angle);
    for (int step = 0; step < kExtremumPolishSteps; ++step) {
      const auto f = curve.derivatives(angle);
      if (std::abs(f[1]) < kMaxExtremumPolish * std::abs(f[2])) angle -= f[1] / f[2];
    }
  }
  std::sort(angles.begin(), angles.end());
  if (angles.empty()) angles.push_back(0);  // f is constant
  return angles;
}

/// Newton's method, falling back on bisection. f has the sign `lowSign` at `low`, and the other at `high`.
double bracketedRoot(const Curve& curve, double low, double high, int lowSign) {
  double t = (low + high) / 2;
  for (int step = 0; step < kMaxBracketSteps; ++step) {
    const auto f = curve.derivatives(t);
    (f[0] * lowSign > 0 ? low : high) = t;
    double next = t - f[0] / f[1];
    if (f[0] == 0 || next == t) break;
    if (!(next > low && next < high)) next = (low + high) / 2;
    if (next == t) break;
    t = next;
  }
  return t;
}

}  // namespace

CircleContacts meetUnitCircle(const Eigen::Vector3d& c, const Eigen::Vector3d& u, const Eigen::Vector3d& v,
                              const RoundingBound& roundingBound) {
  const Curve curve{c, u, v};
  const std::vector<double> angles = extrema(curve);
  const std::size_t count = angles.size();
  CircleContacts result;
  std::vector<int> signs;
  for (const double angle : angles) {
    const double value = curve.derivatives(angle)[0];
    signs.push_back(std::abs(value) <= roundingBound(curve.point(angle)) ? 0 : value > 0 ? 1 : -1);
    result.inside |= signs.back() < 0;
    result.outside |= signs.back() > 0;
  }

  const auto unwrapped = [&](std::size_t i) { return i < count ? angles[i] : angles[i - count] + 2 * kPi; };
  for (std::size_t i = 0; i < count; ++i) {
    if (signs[i] == 0) continue;
    std::size_t next = i + 1;
    while (signs[next % count] == 0) ++next;
    if (signs[next % count] != signs[i]) {
      result.contacts.push_back({wrapped(bracketedRoot(curve, angles[i], unwrapped(next), signs[i])), false});
    } else if (next > i + 1) {  // a run of vanishing extrema is one contact of higher order
      result.contacts.push_back({wrapped(unwrapped((i + next) / 2)), true});
    }
  }
  std::sort(result.contacts.begin(), result.contacts.end(),
            [](const CircleContact& p, const CircleContact& q) { return p.angle < q.angle; });
  return result;
}

}  // namespace affmatch::detail
