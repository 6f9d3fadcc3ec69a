// The closed forms give only the root of largest modulus accurately. So each step takes that root (or complex pair),
// polishes it and divides it out from the constant term upwards, which is the stable direction for a large root.
#include "affmatch/geometry/polynomial.hpp"

#include <algorithm>
#include <complex>
#include <stdexcept>

#include "base/numeric.hpp"

namespace affmatch {
namespace {

using Complex = std::complex<double>;
using detail::differenceOfProducts;

constexpr int kPolishSteps = 8;
constexpr double kResidualInEpsilons = 8;   // what rounding can leave of a root's value, relative to the terms' size
constexpr double kMaxImaginaryPart = 1e-3;  // relative; rounding splits a fourfold root by eps^(1/4)

struct Polynomial {
  std::array<double, 5> c{};  // lowest power first
  int degree = 0;

  template <class T>
  std::pair<T, T> valueAndSlope(T x) const {
    T value = c[degree];
    T slope = 0;
    for (int i = degree - 1; i >= 0; --i) {
      slope = slope * x + value;
      value = value * x + c[i];
    }
    return {value, slope};
  }

  bool vanishesAt(double x) const {
    double terms = 0;
    for (int i = degree; i >= 0; --i) terms = terms * std::abs(x) + std::abs(c[i]);
    return std::abs(valueAndSlope(x).first) <= kResidualInEpsilons * detail::kEpsilon * terms;
  }
};

/// Newton steps, for as long as they lower the residual.
template <class T>
T polished(const Polynomial& polynomial, T root) {
  auto [value, slope] = polynomial.valueAndSlope(root);
  for (int step = 0; step < kPolishSteps && slope != T(0); ++step) {
    const T next = root - value / slope;
    const auto there = polynomial.valueAndSlope(next);
    if (!(std::abs(there.first) < std::abs(value))) break;
    root = next;
    std::tie(value, slope) = there;
  }
  return root;
}

Complex larger(Complex first, Complex second) { return std::norm(first) >= std::norm(second) ? first : second; }

/// Of x^2 + b x + c, the root that is the larger once `shift` is added.
Complex dominantQuadraticRoot(double b, double c, double shift) {
  const Complex root = std::sqrt(Complex(differenceOfProducts(b, b, 4, c)));
  return larger((-b + root) / 2.0 + shift, (-b - root) / 2.0 + shift);
}

/// The largest real root of x^3 + a x^2 + b x + c, by Cardano's or Viete's form.
double largestCubicRoot(double a, double b, double c) {
  const double q = differenceOfProducts(a, a, 3, b) / 9;
  const double r = (a * differenceOfProducts(9, b, 2 * a, a) - 27 * c) / 54;
  const double discriminant = differenceOfProducts(r, r, q * q, q);
  if (discriminant < 0) {
    return 2 * std::sqrt(q) * std::cos(std::atan2(std::sqrt(-discriminant), r) / 3) - a / 3;
  }
  const double cube = std::cbrt(r + std::copysign(std::sqrt(discriminant), r));
  return (cube == 0 ? 0 : cube + q / cube) - a / 3;
}

Complex dominantCubicRoot(double a, double b, double c) {
  const double root = largestCubicRoot(a, b, c);
  return larger(root, dominantQuadraticRoot(a + root, b + root * (a + root), 0));
}

/// Ferrari's factoring into two real quadratics.
Complex dominantQuarticRoot(double a, double b, double c, double d) {
  const double shift = -a / 4;
  const double p = b - 6 * shift * shift;
  const double q = c + shift * (2 * b - 8 * shift * shift);
  const double r = d + shift * (c + shift * (b - 3 * shift * shift));
  const double linear = differenceOfProducts(p, p, 4, r);
  const double z = std::max(0.0, largestCubicRoot(2 * p, linear, -q * q));  // rounding can hide a double root at 0
  const double gapSquared = differenceOfProducts(p + z, p + z, 4, r);
  const bool fromZ = z * z >= gapSquared;
  const double root = std::sqrt(fromZ ? z : gapSquared);
  const double other = root > 0 ? q / root : 0;
  const double s = fromZ ? root : other;
  const double gap = fromZ ? other : root;
  return larger(dominantQuadraticRoot(s, (p + z - gap) / 2, shift),
                dominantQuadraticRoot(-s, (p + z + gap) / 2, shift));
}

Complex dominantRoot(const Polynomial& polynomial) {
  // Scale x by a power of two so that the largest root is near 1: nothing then overflows.
  const int n = polynomial.degree;
  int exponent = std::numeric_limits<int>::min();
  const int leading = std::ilogb(polynomial.c[n]);
  for (int i = 0; i < n; ++i) {
    if (polynomial.c[i] != 0) exponent = std::max(exponent, (std::ilogb(polynomial.c[i]) - leading) / (n - i));
  }
  Polynomial monic{{}, n};
  for (int i = 0; i <= n; ++i) {
    monic.c[i] = std::ldexp(polynomial.c[i], -leading - exponent * (n - i)) / std::ldexp(polynomial.c[n], -leading);
  }
  const auto& m = monic.c;
  const Complex root = n == 1   ? Complex(-m[0])
                       : n == 2 ? dominantQuadraticRoot(m[1], m[0], 0)
                       : n == 3 ? dominantCubicRoot(m[2], m[1], m[0])
                                : dominantQuarticRoot(m[3], m[2], m[1], m[0]);
  return polished(monic, root) * std::ldexp(1.0, exponent);
}

/// Divides by 1 + u x + v x^2, which has `order` roots.
Polynomial deflated(const Polynomial& polynomial, int order, double u, double v) {
  Polynomial quotient{{}, polynomial.degree - order};
  for (int i = 0; i <= quotient.degree; ++i) {
    quotient.c[i] = polynomial.c[i] - (i > 0 ? u * quotient.c[i - 1] : 0) - (i > 1 ? v * quotient.c[i - 2] : 0);
  }
  return quotient;
}

}  // namespace

std::vector<double> realRoots(const std::array<double, 5>& coefficients) {
  if (!std::all_of(coefficients.begin(), coefficients.end(), [](double c) { return std::isfinite(c); })) {
    throw std::invalid_argument("a coefficient of the polynomial is not a finite number");
  }
  Polynomial whole{coefficients, 4};
  while (whole.degree > 0 && whole.c[whole.degree] == 0) --whole.degree;

  std::vector<double> roots;
  Polynomial rest = whole;
  for (; rest.degree > 0 && rest.c[0] == 0; --rest.degree) {
    roots.push_back(0);
    std::rotate(rest.c.begin(), rest.c.begin() + 1, rest.c.end());
  }
  while (rest.degree > 0 && rest.c[rest.degree] != 0) {
    const Complex root = dominantRoot(rest);
    const Complex inverse = 1.0 / root;
    if (root.imag() == 0 || rest.degree == 1) {
      roots.push_back(polished(whole, root.real()));
      rest = deflated(rest, 1, -inverse.real(), 0);
      continue;
    }
    if (std::abs(root.imag()) <= kMaxImaginaryPart * std::abs(root.real()) && whole.vanishesAt(root.real())) {
      roots.insert(roots.end(), 2, root.real());
    }
    rest = deflated(rest, 2, -2 * inverse.real(), std::norm(inverse));
  }
  std::sort(roots.begin(), roots.end());
  return roots;
}

}  // namespace affmatch
