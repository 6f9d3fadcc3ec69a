#include <numeric>

#include <thread>

#include "base/numeric.hpp"
#include "base/parallel.hpp"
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

BOOST_AUTO_TEST_CASE(parallel_work_keeps_its_order_and_its_errors) {
  std::vector<std::size_t> expected(1000);
  std::iota(expected.begin(), expected.end(), 0);
  const auto count = [](std::size_t begin, std::size_t end, std::vector<std::size_t>& found) {
    while (begin < end) found.push_back(begin++);
  };
  BOOST_CHECK(parallelCollect<std::size_t>(1000, 7, count) == expected);
  const auto fail = [](std::size_t i) {
    if (i >= 40) throw std::out_of_range(std::to_string(i));
  };
  BOOST_TEST(test::errorOf([&] { parallelTasks(100, 1, fail); }) == "40");
}

BOOST_AUTO_TEST_CASE(a_thread_limit_holds_for_its_scope) {
  {
    const affmatch::detail::ThreadLimit limit(1);
    std::vector<std::thread::id> workers(2000);
    affmatch::detail::parallelFor(workers.size(), 1, [&](std::size_t i) {
      workers[i] = std::this_thread::get_id();
      std::this_thread::yield();
    });
    BOOST_TEST(std::count(workers.begin(), workers.end(), std::this_thread::get_id()) == 2000);
  }
  BOOST_TEST(affmatch::detail::ThreadLimit::current() == 0);
}

BOOST_AUTO_TEST_SUITE_END()
