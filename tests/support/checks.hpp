#pragma once

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "affmatch/geometry/ellipse.hpp"
#include "base/numeric.hpp"

#define CHECK_NEAR(value, expected, tolerance) BOOST_CHECK_LE(std::abs((value) - (expected)), tolerance)

namespace affmatch::test {

using detail::kPi;

/// Seeded, so that every run sees the same cases.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  double uniform(double low, double high) { return std::uniform_real_distribution(low, high)(engine_); }
  int integer(int low, int high) { return std::uniform_int_distribution(low, high)(engine_); }
  Eigen::Vector2d point(double reach) {
    return Eigen::Vector2d::NullaryExpr([&] { return uniform(-reach, reach); });
  }

  Ellipse ellipse(double reach = 3) {
    const Eigen::Vector2d centre = point(reach);
    const Eigen::Vector2d radii = point(1).array().exp() * 2;
    return {centre, radii.x(), radii.y(), uniform(-kPi, kPi)};
  }

 private:
  std::mt19937 engine_;
};

inline double median(std::vector<double> values) {
  BOOST_REQUIRE(!values.empty());
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

/// The text of what `work` throws.
template <class Work>
std::string errorOf(const Work& work) {
  try {
    work();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "no error";
}

template <class Work>
void checkFails(const Work& work, const std::string& cause) {
  const std::string message = errorOf(work);
  BOOST_CHECK_MESSAGE(message.find(cause) != std::string::npos, "'" << message << "' does not say '" << cause << "'");
}

}  // namespace affmatch::test
