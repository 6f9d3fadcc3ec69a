#include "loops.hpp"

#include <Eigen/Geometry>
#include <boost/test/unit_test.hpp>

using namespace affmatch::detail;

namespace {

/// Between images of 400 x 300 pixels, of which the second is the first moved to the right.
Link shiftedBy(float pixels, bool weak = false) {
  Link link;
  for (int y = 10; y < 300; y += 30) {
    for (int x = 10; x < 300; x += 20) {
      const std::array from{static_cast<float>(x), static_cast<float>(y)};
      link.sketch.push_back({from, {{from[0] + pixels, from[1]}}});
    }
  }
  link.matches = static_cast<int>(link.sketch.size());
  link.weak = weak;
  return link;
}

/// The link with a sure rotation about the vertical, and so many matches.
Link turned(Link link, double radians, int matches) {
  link.rotation = toStored(Eigen::AngleAxisd(radians, Eigen::Vector3d::UnitY()).matrix());
  link.rotationDoubt = 0.1;
  link.matches = matches;
  return link;
}

Verdicts verdictsOn(const std::map<Pair, Link>& links) {
  return judgeLinks(links, {{1, "a", {400, 300}}, {2, "b", {400, 300}}, {3, "c", {400, 300}}, {4, "d", {400, 300}}});
}

}  // namespace

BOOST_AUTO_TEST_SUITE(collections)

BOOST_AUTO_TEST_CASE(only_a_sound_way_to_the_same_places_confirms_a_weak_link) {
  const auto isSound = [](const Link& onward, const Link& direct) {
    return verdictsOn({{{0, 1}, shiftedBy(20)}, {{1, 2}, onward}, {{0, 2}, direct}}).sound.count({0, 2}) > 0;
  };
  BOOST_TEST(isSound(shiftedBy(40), shiftedBy(60, true)));
  BOOST_TEST(!isSound(shiftedBy(40, true), shiftedBy(60, true)));
  BOOST_TEST(!isSound(shiftedBy(40), shiftedBy(80, true)));  // the next window of a facade
}

BOOST_AUTO_TEST_CASE(a_weak_link_ousts_no_sound_one) {
  const Verdicts verdicts = verdictsOn({{{0, 1}, turned(shiftedBy(20), 0, 300)},
                                        {{0, 2}, turned(shiftedBy(90, true), 1.5, 200)},
                                        {{1, 2}, turned(shiftedBy(40), 0, 100)}});
  BOOST_CHECK(verdicts.sound == (std::set<Pair>{{0, 1}, {1, 2}}));
  BOOST_TEST(verdicts.lookAlikes.empty());
}

BOOST_AUTO_TEST_CASE(a_look_alike_confirms_nothing) {
  const Verdicts verdicts = verdictsOn({{{0, 1}, turned(shiftedBy(20), 0, 300)},
                                        {{1, 2}, turned(shiftedBy(40), 0, 200)},
                                        {{0, 2}, turned(shiftedBy(90), 1.5, 100)},
                                        {{2, 3}, shiftedBy(10)},
                                        {{0, 3}, shiftedBy(100, true)}});
  BOOST_CHECK(verdicts.lookAlikes == (std::set<Pair>{{0, 2}}));
  BOOST_CHECK(verdicts.sound == (std::set<Pair>{{0, 1}, {1, 2}, {2, 3}}));
}

BOOST_AUTO_TEST_SUITE_END()
