#include <Eigen/Eigenvalues>

#include "affmatch/geometry/crossings.hpp"
#include "affmatch/geometry/polynomial.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

using Coefficients = std::array<double, 5>;

Coefficients withRoots(const std::vector<double>& roots) {
  Coefficients c{1};
  for (const double root : roots) {
    for (int i = 4; i >= 0; --i) c[i] = (i > 0 ? c[i - 1] : 0) - root * c[i];
  }
  return c;
}

/// The real parts of the companion matrix's eigenvalues that lie within `imaginary` of the real axis.
std::vector<double> companionRoots(const Coefficients& c, int degree, double imaginary) {
  Eigen::MatrixXd companion = Eigen::MatrixXd::Zero(degree, degree);
  for (int i = 0; i < degree; ++i) {
    if (i > 0) companion(i, i - 1) = 1;
    companion(i, degree - 1) = -c[i] / c[degree];
  }
  const Eigen::VectorXcd values =
      Eigen::EigenSolver<Eigen::MatrixXd>().setMaxIterations(100000).compute(companion, false).eigenvalues();
  std::vector<double> roots;
  for (int i = 0; i < degree; ++i) {
    if (std::abs(values[i].imag()) <= imaginary) roots.push_back(values[i].real());
  }
  std::sort(roots.begin(), roots.end());
  return roots;
}

void checkRoots(const std::vector<double>& found, std::vector<double> expected, double tolerance) {
  std::sort(expected.begin(), expected.end());
  BOOST_REQUIRE_EQUAL(found.size(), expected.size());
  for (std::size_t i = 0; i < found.size(); ++i) CHECK_NEAR(found[i], expected[i], tolerance * std::abs(expected[i]));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(geometry)

BOOST_AUTO_TEST_CASE(roots_agree_with_the_companion_matrix) {
  Random random(8);
  for (int trial = 0; trial < 8000; ++trial) {
    const int degree = 1 + trial % 4;
    Coefficients c{};
    for (int i = 0; i <= degree; ++i) c[i] = random.uniform(-5, 5);
    checkRoots(realRoots(c), companionRoots(c, degree, 0), 1e-8);
  }
}

BOOST_AUTO_TEST_CASE(repeated_and_nearly_repeated_roots_are_all_found) {
  Random random(9);
  for (int trial = 0; trial < 3000; ++trial) {
    const double p = random.uniform(0.5, 3);
    const double q = random.uniform(-3, -0.5);
    const double gap = trial % 2 == 0 ? 0 : std::pow(10, random.uniform(-12, -3));
    const std::pair<std::vector<double>, double> cases[] = {
        {{p, p + gap}, 1e-6},           {{p, p + gap, q}, 1e-6},
        {{p, p + gap, q, 2 * q}, 1e-6}, {{p, p + gap, q, q - gap}, 1e-6},
        {{p, p, p + gap, q}, 1e-4},     {{p, p, p, p + gap}, 2e-3}};
    for (const auto& [roots, tolerance] : cases) {
      const Coefficients c = withRoots(roots);
      checkRoots(realRoots(c), roots, tolerance);
      checkRoots(realRoots(c), companionRoots(c, static_cast<int>(roots.size()), 1e-2), 10 * tolerance);
    }
  }
}

BOOST_AUTO_TEST_CASE(roots_of_very_different_sizes_keep_their_precision) {
  for (const std::vector<double>& roots :
       {std::vector{1e-9, -1e-3, 1e4, 1e12}, {1e-40, 1.0, -1e40}, {0.0, 0.0, 2.0, -1e70}}) {
    checkRoots(realRoots(withRoots(roots)), roots, 1e-13);
  }
  BOOST_TEST(realRoots({1, 0, 1, 0, 1}).empty());
  BOOST_TEST(realRoots({0, 0, 0, 0, 0}).empty());
  checkFails([] { return realRoots({1, std::nan(""), 0, 0, 0}); }, "finite");
}

BOOST_AUTO_TEST_CASE(a_homogeneous_ellipse_meets_the_circle_at_every_angle) {
  // A unit circle sqrt 2 from the origin, with w = 3. Its roots pass through every pole that a substitution might have.
  for (int eighth = 0; eighth < 8; ++eighth) {
    const double turn = eighth * kPi / 4;
    const Eigen::Vector3d c(3 * std::sqrt(2) * std::cos(turn), 3 * std::sqrt(2) * std::sin(turn), 3);
    const std::vector<double> angles = unitCircleAngles(c, {3, 0, 0}, {0, 3, 0});
    BOOST_REQUIRE_EQUAL(angles.size(), 2);
    for (const double angle : angles) CHECK_NEAR(std::abs(std::remainder(angle - turn, 2 * kPi)), 3 * kPi / 4, 1e-14);
  }
  checkRoots(unitCircleAngles({0, 2, 1}, {1, 0, 0}, {0, 1, 0}), {-kPi / 2}, 1e-14);           // a tangency
  checkRoots(unitCircleAngles({0, 0, 1}, {1, 0, 1}, {0, 1, 0}), {-kPi / 2, kPi / 2}, 1e-14);  // a parabola
  BOOST_TEST(unitCircleAngles({0, 0, 1}, {1, 0, 0}, {0, 1, 0}).empty());
}

BOOST_AUTO_TEST_SUITE_END()
