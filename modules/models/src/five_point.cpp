// E = x X + y Y + z Z + W spans the matrices through the points. det E = 0 and 2 E E' E = trace(E E') E are ten cubics
// in x, y and z. Elimination leaves three equations that are linear in x and y, and their determinant has degree 10.
#include <Eigen/Dense>
#include <utility>

#include "minimal_solvers.hpp"

namespace affmatch::detail {
namespace {

template <int Terms>
using Coefficients = Eigen::Matrix<double, Terms, 1>;

/// The monomials of the polynomials in x, y and z, by their number of terms. A monomial's three digits are its powers.
/// The cubic's order is Nister's: the first ten are eliminated.
template <int Terms>
constexpr std::array<int, Terms> monomials() {
  if constexpr (Terms == 4) return {100, 10, 1, 0};
  if constexpr (Terms == 10) return {200, 110, 101, 100, 20, 11, 10, 2, 1, 0};
  if constexpr (Terms == 20)
    return {300, 30, 210, 120, 201, 200, 21, 20, 111, 110, 102, 101, 100, 12, 11, 10, 3, 2, 1, 0};
}

/// A linear or quadratic polynomial in x, y and z, times a linear one.
template <int Terms, int Result = Terms == 4 ? 10 : 20>
Coefficients<Result> times(const Coefficients<Terms>& p, const Coefficients<4>& linear) {
  static constexpr auto kPlaces = [] {
    std::array<int, Terms * 4> places{};
    for (int i = 0; i < Terms * 4; ++i) {
      while (monomials<Result>()[places[i]] != monomials<Terms>()[i / 4] + monomials<4>()[i % 4]) ++places[i];
    }
    return places;
  }();
  Coefficients<Result> product = Coefficients<Result>::Zero();
#pragma GCC unroll 40
  for (int i = 0; i < Terms * 4; ++i) product[kPlaces[i]] += p[i / 4] * linear[i % 4];
  return product;
}

/// The product of polynomials in z, whose coefficients come highest power first.
template <int P, int Q>
Coefficients<P + Q - 1> convolved(const Coefficients<P>& p, const Coefficients<Q>& q) {
  Coefficients<P + Q - 1> product = Coefficients<P + Q - 1>::Zero();
#pragma GCC unroll 35
  for (int i = 0; i < P * Q; ++i) product[i / Q + i % Q] += p[i / Q] * q[i % Q];
  return product;
}

template <int Terms>
double valueAt(const Coefficients<Terms>& p, double z) {
  double value = p[0];
  for (int i = 1; i < Terms; ++i) value = value * z + p[i];
  return value;
}

/// Sturm's sequence of a polynomial of degree 10, as the recurrence p[i] = (slope z + offset) p[i + 1] - p[i + 2].
class SturmSequence {
 public:
  explicit SturmSequence(const Coefficients<11>& p)
      : p_(p), derivative_(p.head<10>().cwiseProduct(Coefficients<10>::LinSpaced(10, 1))) {
    Coefficients<11> high = p, low;
    low << derivative_, 0;
    for (int i = 0; i < 10; ++i) {
      slopes_[i] = high[0] / low[0];
      offsets_[i] = (high[1] - slopes_[i] * low[1]) / low[0];
      last_ = low[0];
      Coefficients<11> rest = Coefficients<11>::Zero();
      rest.head<9>() = slopes_[i] * low.tail<9>() + offsets_[i] * low.segment<9>(1) - high.tail<9>();
      high = std::exchange(low, rest);
    }
  }

  /// Its changes of sign at z. They fall by one at each root.
  int changesAt(double z) const {
    int changes = 0;
    double previous = 0, value = last_;
    for (int i = 9; i >= 0; --i) {
      previous = std::exchange(value, (slopes_[i] * z + offsets_[i]) * value - previous);
      changes += (value < 0) != (previous < 0) ? 1 : 0;
    }
    return changes;
  }

  /// Halves an interval until each part has one root, and appends those. It halves t, where z = t / (1 - |t|).
  void addRoots(double low, double high, int atLow, int atHigh, std::vector<double>& roots) const {
    constexpr double kNarrowest = 1e-12, kWidest = 0.07;
    if (atLow <= atHigh) return;
    if (high - low < (atLow - atHigh == 1 ? kWidest : kNarrowest))
      return roots.push_back(rootWithin(zOf(low), zOf(high)));
    const double middle = (low + high) / 2;
    const int atMiddle = changesAt(zOf(middle));
    addRoots(low, middle, atLow, atMiddle, roots);
    addRoots(middle, high, atMiddle, atHigh, roots);
  }

 private:
  static double zOf(double t) { return t / (1 - std::abs(t)); }

  /// Newton's method, kept inside the bracket.
  double rootWithin(double low, double high) const {
    constexpr int kMaxSteps = 40;
    constexpr double kRootPrecision = 1e-6;  // relative, of the last step; the error is about its square
    const bool rises = valueAt(p_, low) < 0;
    const auto between = [&] { return zOf((low / (1 + std::abs(low)) + high / (1 + std::abs(high))) / 2); };
    double z = between();
    for (int step = 0; step < kMaxSteps; ++step) {
      const double value = valueAt(p_, z), next = z - value / valueAt(derivative_, z);
      if (std::abs(next - z) <= kRootPrecision * std::abs(z)) return next;
      ((value < 0) == rises ? low : high) = z;
      z = next > low && next < high ? next : between();
    }
    return z;
  }

  Coefficients<11> p_;
  Coefficients<10> derivative_, slopes_, offsets_;
  double last_ = 0;
};

Eigen::Matrix<double, 10, 20, Eigen::RowMajor> cubicsOf(const Eigen::Matrix<double, 9, 4>& basis) {
  const auto e = [&](int row, int column) -> Coefficients<4> { return basis.row(row + 3 * (column % 3)); };
  std::array<std::array<Coefficients<10>, 3>, 3> gram;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j)
      gram[i][j] = gram[j][i] = times(e(i, 0), e(j, 0)) + times(e(i, 1), e(j, 1)) + times(e(i, 2), e(j, 2));
  }
  const Coefficients<10> halfTrace = (gram[0][0] + gram[1][1] + gram[2][2]) / 2;
  Eigen::Matrix<double, 10, 20, Eigen::RowMajor> cubics = decltype(cubics)::Zero();
  for (int i = 0; i < 3; ++i) {
    gram[i][i] -= halfTrace;
    for (int j = 0; j < 9; ++j) cubics.row(3 * i + j / 3) += times(gram[i][j % 3], e(j % 3, j / 3));
    cubics.row(9) += times<10>(times(e(1, i + 1), e(2, i + 2)) - times(e(1, i + 2), e(2, i + 1)), e(0, i));
  }
  return cubics;
}

}  // namespace

Matrices solveFivePoints(const Sample& a, const Sample& b) {
  const Eigen::Matrix<double, 9, 4> basis = epipolarNullSpace<5>(a, b);
  Eigen::Matrix<double, 10, 20, Eigen::RowMajor> cubics = cubicsOf(basis);
  for (int i = 0; i < 10; ++i) {  // Gauss-Jordan; only the last six rows are needed
    Eigen::Index pivot = 0;
    cubics.col(i).tail(10 - i).cwiseAbs().maxCoeff(&pivot);
    cubics.row(i).swap(cubics.row(i + pivot));
    cubics.row(i) *= 1 / cubics(i, i);
    const Eigen::Matrix<double, 1, 20> leading = cubics.row(i);
    for (int j = std::min(i, 4); j < 10; ++j) {
      const double factor = j == i ? 0 : cubics(j, i);
      cubics.row(j) -= factor * leading;
    }
  }
  // Each pair of rows leads with m z and m, for a monomial m. So the first minus z times the second has no m.
  std::array<Coefficients<4>, 3> ofX, ofY;
  std::array<Coefficients<5>, 3> ofOne;
  for (int i = 0; i < 3; ++i) {
    const auto p = cubics.row(4 + 2 * i).tail<10>(), q = cubics.row(5 + 2 * i).tail<10>();
    ofX[i] << -q[0], p[0] - q[1], p[1] - q[2], p[2];
    ofY[i] << -q[3], p[3] - q[4], p[4] - q[5], p[5];
    ofOne[i] << -q[6], p[6] - q[7], p[7] - q[8], p[8] - q[9], p[9];
  }
  Coefficients<11> determinant = Coefficients<11>::Zero();
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3, k = (i + 2) % 3;
    determinant += convolved<7, 5>(convolved(ofX[j], ofY[k]) - convolved(ofX[k], ofY[j]), ofOne[i]);
  }
  constexpr double kEnd = 1 - 1e-9;
  const SturmSequence sturm(determinant);
  std::vector<double> roots;
  roots.reserve(10);
  sturm.addRoots(-kEnd, kEnd, sturm.changesAt(-1 / (1 - kEnd)), sturm.changesAt(1 / (1 - kEnd)), roots);
  Matrices models;
  models.reserve(roots.size());
  for (const double z : roots) {
    const auto row = [&](int i) {
      return Eigen::Vector3d(valueAt(ofX[i], z), valueAt(ofY[i], z), valueAt(ofOne[i], z));
    };
    const Eigen::Vector3d xy = row(0).cross(row(1));
    const Coefficients<9> entries = basis * Eigen::Vector4d(xy.x(), xy.y(), z * xy.z(), xy.z()).normalized();
    models.emplace_back(entries.data());
  }
  return models;
}

}  // namespace affmatch::detail
