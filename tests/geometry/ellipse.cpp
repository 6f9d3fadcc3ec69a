#include "affmatch/geometry/overlap.hpp"
#include "affmatch/geometry/transform.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

BOOST_AUTO_TEST_SUITE(geometry)

BOOST_AUTO_TEST_CASE(every_form_gives_the_same_ellipse_back) {
  Random random(1);
  for (int i = 0; i < 200; ++i) {
    const Ellipse e = random.ellipse(20);
    Conic negated = e.conic();
    for (double& coefficient : negated) coefficient *= -7;
    for (const Ellipse& back :
         {Ellipse(e.centre(), e.a(), e.b(), e.theta()), Ellipse::fromShapeMatrix(e.centre(), e.shapeMatrix()),
          Ellipse::fromDirection(e.centre(), 1e200 * e.direction(), e.a(), e.b()), Ellipse::fromConic(negated),
          Ellipse::fromFrame(e.frame(), 2).scaled(0.5)}) {
      CHECK_NEAR(overlapRatio(e, back), 1, 1e-10);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_shape_matrix_and_the_conic_follow_the_axes) {
  const Ellipse e({1, 0}, 2, 0.5, 0);
  BOOST_CHECK(e.shapeMatrix() == Eigen::Vector2d(0.25, 4).asDiagonal().toDenseMatrix());
  BOOST_TEST(e.conic() == Conic({0.25, 0, 4, -0.5, 0, -0.75}), boost::test_tools::per_element());
  BOOST_TEST(e.contains({3, 0}));
  BOOST_TEST(!e.contains({1, 0.51}));
}

BOOST_AUTO_TEST_CASE(bad_values_are_refused_with_their_cause) {
  checkFails([] { return Ellipse({0, 0}, 0, 1, 0); }, "not positive");
  checkFails([] { return Ellipse({0, std::nan("")}, 1, 1, 0); }, "finite");
  checkFails([] { return Ellipse::fromShapeMatrix({0, 0}, Eigen::Vector2d(1, -1).asDiagonal()); }, "positive definite");
  checkFails([] { return Ellipse::fromConic({1, 0, -1, 0, 0, -1}); }, "no ellipse");
  checkFails([] { return Ellipse::fromConic({1, 0, 1, 0, 0, 1}); }, "no ellipse");
  checkFails([] { return Ellipse::fromFrame({{0, 0}, Eigen::Matrix2d::Ones()}); }, "singular");
}

BOOST_AUTO_TEST_CASE(the_box_is_tight_and_polar_angles_invert) {
  const Ellipse e({5, -2}, 4, 1, 0.7);
  Box seen{e.centre(), e.centre()};
  for (int i = -3000; i < 3000; ++i) {
    const Eigen::Vector2d point = e.pointAt(i * kPi / 3001);
    CHECK_NEAR(e.polarAngle(point), i * kPi / 3001, 1e-13);
    seen = {seen.min.cwiseMin(point), seen.max.cwiseMax(point)};
  }
  BOOST_TEST((seen.min - e.boundingBox().min).norm() + (seen.max - e.boundingBox().max).norm() < 1e-4);
}

BOOST_AUTO_TEST_CASE(sectors_and_segments_agree_with_a_fan_of_triangles) {
  Random random(2);
  for (int trial = 0; trial < 30; ++trial) {
    const Ellipse e = random.ellipse();
    const double from = random.uniform(-10, 10);
    const double sweep = random.uniform(0, 2 * kPi);
    const auto triangle = [&](double first, double second) {
      const Eigen::Vector2d p = e.pointAt(first) - e.centre();
      const Eigen::Vector2d q = e.pointAt(second) - e.centre();
      return (p.x() * q.y() - p.y() * q.x()) / 2;
    };
    double fan = 0;
    for (int i = 0; i < 5000; ++i) fan += triangle(from + sweep * i / 5000, from + sweep * (i + 1) / 5000);
    CHECK_NEAR(e.sectorArea(from, from + sweep), fan, 1e-5 * e.area());
    CHECK_NEAR(e.sectorArea(from, from + sweep - 4 * kPi), fan, 1e-5 * e.area());
    CHECK_NEAR(e.segmentArea(from, from + sweep), fan - triangle(from, from + sweep), 1e-5 * e.area());
    CHECK_NEAR(e.sectorArea(from, from + 2 * kPi), e.area(), 1e-12);
    BOOST_TEST(e.sectorArea(from, from) == 0);
  }
}

BOOST_AUTO_TEST_CASE(the_exact_projection_holds_the_projected_points) {
  const Eigen::Matrix3d h = (Eigen::Matrix3d() << 1.1, 0.3, 40, -0.2, 0.9, 7, 0.01, -0.02, 1).finished();
  const Ellipse e({3, 4}, 20, 9, 1);
  const Ellipse exact = projectedExactly(e, h).value();
  for (int i = 0; i < 20; ++i) {
    const Eigen::Vector2d point = projected(e.pointAt(i), h);
    BOOST_TEST((exact.pointAt(exact.polarAngle(point)) - point).norm() < 1e-11);
  }
  BOOST_TEST(overlapRatio(exact, projectedByJacobian(e, h).value()) < 0.95);
  BOOST_TEST(overlapRatio(projectedExactly(e.scaled(1e-4), h).value(), projectedByJacobian(e.scaled(1e-4), h).value()) >
             0.9999);
  BOOST_TEST(!projectedExactly(e.scaled(10), h));  // it meets the line that goes to infinity
  BOOST_TEST(!projectedByJacobian(Ellipse({0, 50}, 1, 1, 0), h));
}

BOOST_AUTO_TEST_SUITE_END()
