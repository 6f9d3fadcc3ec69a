#include "rigid_motion.hpp"

#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

BOOST_AUTO_TEST_SUITE(registration)

BOOST_AUTO_TEST_CASE(only_a_small_region_far_from_the_rigid_motion_is_a_stray) {
  MatchResult result;
  Random random(1);
  // The camera moves sideways, so a true match keeps its row.
  const auto addRegion = [&](int count, double rowsOff) {
    for (int i = 0; i < count; ++i) {
      Match& match = result.matches.emplace_back();
      match.a.centre = Eigen::Vector2d(500, 500) + random.point(400);
      match.b.centre = match.a.centre + Eigen::Vector2d(random.uniform(10, 60), rowsOff);
      match.region = static_cast<int>(result.regions.size());
    }
    result.regions.push_back({count, {}});
  };
  addRegion(2000, 0);
  addRegion(60, 150);  // a large thing that has moved
  addRegion(20, 150);  // a repeated structure
  addRegion(15, 10);   // a small thing that has moved a little
  detail::dropStrayRegions(detail::rigidMotionOf(result).value(), 1000, result);
  BOOST_TEST_REQUIRE(result.regions.size() == 3);
  BOOST_TEST(result.regions[2].matchCount == 15);
  BOOST_TEST(result.matches.size() == 2075);
  BOOST_TEST(result.matches.back().region == 2);
}

BOOST_AUTO_TEST_SUITE_END()
