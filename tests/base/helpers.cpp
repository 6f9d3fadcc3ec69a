#include "base/numeric.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::detail;

BOOST_AUTO_TEST_SUITE(base)

BOOST_AUTO_TEST_CASE(a_difference_of_products_does_not_cancel) {
  const double near = 1 + std::ldexp(1.0, -30);
  BOOST_TEST(differenceOfProducts(near, 2 - near, 1, 1) == -std::ldexp(1.0, -60));
}

BOOST_AUTO_TEST_CASE(the_dominant_axis_is_an_eigenvector) {
  for (const double angle : {0.0, 0.4, 1.5, 2.9}) {
    const Eigen::Matrix2d turn = rotationBy(angle);
    const auto [value, direction] = dominantAxis(turn * Eigen::Vector2d(5, 2).asDiagonal() * turn.transpose());
    CHECK_NEAR(value, 5, 1e-12);
    CHECK_NEAR(std::abs(direction.dot(turn.col(0))), 1, 1e-12);
  }
  BOOST_TEST(medianOf(std::vector{9, 1, 4}) == 4);
}

BOOST_AUTO_TEST_SUITE_END()
