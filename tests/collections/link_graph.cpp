#include "link_graph.hpp"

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

}  // namespace

BOOST_AUTO_TEST_SUITE(collections)

BOOST_AUTO_TEST_CASE(only_a_sound_way_to_the_same_places_confirms_a_weak_link) {
  const std::vector<CollectionImage> images{{1, "a", {400, 300}}, {2, "b", {400, 300}}, {3, "c", {400, 300}}};
  LinkGraph graph(images);
  graph.add({0, 1}, shiftedBy(20));
  graph.add({1, 2}, shiftedBy(40, true));
  BOOST_TEST(!graph.confirms({0, 2}, shiftedBy(60, true)));
  graph.add({1, 2}, shiftedBy(40));
  BOOST_TEST(graph.confirms({0, 2}, shiftedBy(60, true)));
  BOOST_TEST(!graph.confirms({0, 2}, shiftedBy(80, true)));  // the next window of a facade
}

BOOST_AUTO_TEST_SUITE_END()
