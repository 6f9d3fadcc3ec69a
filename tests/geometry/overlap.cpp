#include "affmatch/geometry/overlap.hpp"

#include <hwy/targets.h>

#include "affmatch/geometry/crossings.hpp"
#include "affmatch/geometry/transform.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

/// Runs `check` on each instruction set that this machine has.
template <class Check>
void onEveryTarget(const Check& check) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    BOOST_TEST_CONTEXT(hwy::TargetName(target)) { check(); }
  }
  hwy::SetSupportedTargetsForTest(0);
}

/// The area of a fine polygon: the overlap of the two ellipses' vertical chords, summed over thin strips.
double polygonArea(const Ellipse& first, const Ellipse& second, int strips) {
  const double left = std::max(first.boundingBox().min.x(), second.boundingBox().min.x());
  const double width = (std::min(first.boundingBox().max.x(), second.boundingBox().max.x()) - left) / strips;
  const std::array conics{first.conic(), second.conic()};
  double area = 0;
  for (int i = 0; i < strips && width > 0; ++i) {
    const double x = left + (i + 0.5) * width;
    std::array<double, 2> chord{-1e9, 1e9};
    for (const Conic& e : conics) {
      const double middle = -(e[1] * x + e[4]) / (2 * e[2]);
      const double half = std::sqrt(std::max(0.0, middle * middle - (e[0] * x * x + e[3] * x + e[5]) / e[2]));
      chord = {std::max(chord[0], middle - half), std::min(chord[1], middle + half)};
    }
    area += std::max(0.0, chord[1] - chord[0]) * width;
  }
  return area;
}

/// The area from the crossings: their polygon, and between each two the smaller of the two ellipses' segments.
double areaFromCrossings(const Ellipse& first, const Ellipse& second) {
  auto [relation, points] = intersect(first, second);
  if (relation != Relation::Crossing)
    return relation == Relation::Apart || relation == Relation::Touching ? 0 : std::min(first.area(), second.area());
  double area = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector2d& p = points[i].point;
    const Eigen::Vector2d& q = points[(i + 1) % points.size()].point;
    area +=
        (p.x() * q.y() - p.y() * q.x()) / 2 + std::min(first.segmentArea(first.polarAngle(p), first.polarAngle(q)),
                                                       second.segmentArea(second.polarAngle(p), second.polarAngle(q)));
  }
  return area;
}

std::string describe(const Ellipse& first, const Ellipse& second) {
  const Intersection intersection = intersect(first, second);
  std::string marks;
  for (const Crossing& crossing : intersection.crossings) marks += crossing.tangent ? 'T' : 'X';
  std::sort(marks.begin(), marks.end());
  return toString(intersection.relation) + marks;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(geometry)

BOOST_AUTO_TEST_CASE(areas_known_in_closed_form) {
  onEveryTarget([] {
    CHECK_NEAR(intersectionArea({{0, 0}, 2, 1, 0}, {{0, 0}, 1, 2, 0}), 8 * std::atan(0.5), 1e-14);
    CHECK_NEAR(intersectionArea({}, {{1, 0}, 1, 1, 0.3}), 2 * kPi / 3 - std::sqrt(3) / 2, 1e-14);
    CHECK_NEAR(intersectionArea({{0, 0}, 1e3, 1, 0}, {{0, 0}, 1, 1e3, 0}), 4e3 * std::atan(1e-3), 1e-9);
    CHECK_NEAR(overlapRatio({{0, 0}, 4, 3, 1}, {{0.5, 0}, 1, 1, 0}), 1.0 / 12, 1e-15);
    CHECK_NEAR(overlapError({{7, 7}, 4, 3, 1}, {{7, 7}, 3, 4, 1 + kPi / 2}), 0, 1e-14);
    CHECK_NEAR(intersectionArea({{0, 0}, 9, 1, 0}, {{1, -1}, 10, 2, 0}), 26.03, 0.005);
    CHECK_NEAR(intersectionArea({}, {{1, 0}, 1e-7, 1e-7, 0}) / (kPi * 1e-14), 0.5, 1e-6);
    BOOST_TEST(intersectionArea({}, {{2.5, 0}, 1, 1, 0}) == 0);
    BOOST_TEST(intersectionArea({}, {{1e200, 0}, 1, 1, 0}) == 0);
  });
}

BOOST_AUTO_TEST_CASE(random_pairs_obey_the_laws) {
  onEveryTarget([] {
    Random random(3);
    std::vector<Ellipse> first;
    std::vector<Ellipse> second;
    for (int i = 0; i < 1003; ++i) {
      first.push_back(random.ellipse());
      second.push_back(random.ellipse());
    }
    const std::vector<double> ratios = overlapRatios(first, second);
    const std::vector<double> areas = intersectionAreas(second, first);
    const Affinity affinity{(Eigen::Matrix2d() << 3, 5, 1, -2).finished(), {100, -40}};
    for (std::size_t i = 0; i < first.size(); ++i) {
      BOOST_TEST((areas[i] >= 0 && areas[i] <= std::min(first[i].area(), second[i].area()) * (1 + 1e-14)));
      CHECK_NEAR(ratios[i], overlapRatio(second[i], first[i]), 1e-14);
      CHECK_NEAR(ratios[i], overlapRatio(transformed(first[i], affinity), transformed(second[i], affinity)), 1e-12);
      CHECK_NEAR(areas[i], polygonArea(first[i], second[i], 2000), 1e-3);
    }
  });
}

// Whole numbers give exact symmetries and tangencies, where the closed forms have their repeated roots.
BOOST_AUTO_TEST_CASE(the_area_agrees_with_the_crossings_on_a_whole_number_grid) {
  Random random(4);
  const auto pick = [&] {
    const std::array v{random.integer(-3, 3), random.integer(-3, 3), random.integer(1, 5), random.integer(1, 5),
                       random.integer(-4, 4)};
    return Ellipse({v[0], v[1]}, v[2], v[3], v[4] * kPi / 4);
  };
  std::vector<Ellipse> first;
  std::vector<Ellipse> second;
  std::vector<double> expected;
  for (int i = 0; i < 50000; ++i) {
    first.push_back(pick());
    second.push_back(pick());
    expected.push_back(areaFromCrossings(first.back(), second.back()));
  }
  onEveryTarget([&] {
    const std::vector<double> areas = intersectionAreas(first, second);
    int wrong = 0;
    for (std::size_t i = 0; i < areas.size(); ++i) wrong += std::abs(areas[i] - expected[i]) < 1e-11 ? 0 : 1;
    BOOST_TEST(wrong == 0);
  });
}

BOOST_AUTO_TEST_CASE(the_area_is_continuous_through_tangency) {
  onEveryTarget([] {
    Random random(5);
    for (int i = 0; i < 2000; ++i) {
      const Ellipse large = random.ellipse().scaled(10);
      const double radius = 0.9 * std::pow(std::min(large.a(), large.b()), 2) / std::max(large.a(), large.b());
      const Eigen::Vector2d point = large.pointAt(random.uniform(0, 7));
      const Eigen::Vector2d normal = (large.shapeMatrix() * (point - large.centre())).normalized();
      const double gap = std::pow(10, random.uniform(-17, -9)) * (i % 3 - 1);
      CHECK_NEAR(overlapRatio(large, {point + (radius + gap) * normal, radius, radius, 1}), 0, 1e-13);
      CHECK_NEAR(overlapRatio(large, {point - (radius + gap) * normal, radius, radius, 1}),
                 kPi * radius * radius / large.area(), 1e-13);
    }
  });
}

BOOST_AUTO_TEST_CASE(relations_and_kinds_of_contact) {
  const Ellipse e({0, 0}, 2, 1, 0);
  BOOST_TEST(describe(e, {{5, 0}, 1, 1, 0}) == "apart");
  BOOST_TEST(describe(e, {{2.4, 1.4}, 1, 1, 0}) == "apart");
  BOOST_TEST(describe(e, {{3, 0}, 1, 1, 0}) == "touchingT");
  BOOST_TEST(describe(e, {{2, 0}, 1, 1, 0}) == "crossingXX");
  BOOST_TEST(describe(e, {{0, 0}, 1, 2, 0}) == "crossingXXXX");
  BOOST_TEST(describe(e, {{0, 0.5}, 0.5, 1.5, 0}) == "crossingTXX");
  BOOST_TEST(describe(e, {}) == "containedTT");
  BOOST_TEST(describe({{1.5, 0}, 0.5, 0.5, 0}, e) == "containedT");  // the circle of curvature
  BOOST_TEST(describe(e, e.scaled(0.5)) == "contained");
  BOOST_TEST(describe(e, {{0, 0}, 1, 2, kPi / 2}) == "equal");
}

BOOST_AUTO_TEST_CASE(crossings_lie_on_both_curves_in_order) {
  Random random(6);
  for (int i = 0; i < 2000; ++i) {
    const Ellipse first = random.ellipse();
    const Ellipse round = random.ellipse();
    const Ellipse second(round.centre(), round.a(), round.b() * (i % 2 == 0 ? 1 : 1e-3), round.theta());
    double previous = -4;
    for (const Crossing& crossing : intersect(first, second).crossings) {
      for (const Ellipse& e : {first, second})
        BOOST_TEST((e.pointAt(e.polarAngle(crossing.point)) - crossing.point).norm() < 1e-9);
      BOOST_TEST(first.polarAngle(crossing.point) > previous);
      previous = first.polarAngle(crossing.point);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_index_finds_the_pairs_that_brute_force_does) {
  Random random(7);
  std::vector<Ellipse> first;
  std::vector<Ellipse> second;
  for (int i = 0; i < 300; ++i) {
    first.push_back(random.ellipse(40));
    second.push_back(random.ellipse(40).scaled(i % 50 == 0 ? 20 : 1));
  }
  for (const double least : {0.0, 0.3}) {
    const std::vector<OverlappingPair> found = overlappingPairs(first, second, least);
    auto next = found.begin();
    for (std::size_t i = 0; i < first.size(); ++i) {
      for (std::size_t j = 0; j < second.size(); ++j) {
        if (overlapRatio(first[i], second[j]) <= least) continue;
        BOOST_REQUIRE(next != found.end() && next->first == i && next->second == j);
        CHECK_NEAR((next++)->area, intersectionArea(first[i], second[j]), 1e-10);
      }
    }
    BOOST_TEST((next == found.end() && !found.empty()));
  }
  checkFails([&] { return overlapRatios(first, {}); }, "cannot pair 300 ellipses with 0");
}

BOOST_AUTO_TEST_SUITE_END()
