#include "affmatch/evaluation/repeatability.hpp"

#include <numeric>

#include "affmatch/evaluation/accuracy.hpp"
#include "assignment.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

const Eigen::Matrix3d kIdentity = Eigen::Matrix3d::Identity();

/// Each circle is x, y and its radius as drawn.
Features circles(const std::vector<std::array<double, 3>>& list) {
  Features features;
  features.imageSize = {200, 200};
  for (const auto& [x, y, radius] : list)
    features.frames.push_back(Ellipse({x, y}, radius, radius, 0).scaled(1 / kRegionMagnification).frame());
  return features;
}

std::vector<int> counts(const Repeatability& result) {
  std::vector<int> values;
  for (const RepeatabilityLevel& level : result.levels) values.push_back(level.correspondences);
  return values;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(evaluation)

BOOST_AUTO_TEST_CASE(the_protocol_on_circles_whose_errors_are_known) {
  // The same; larger by an error of 0.36; 6 apart, an error of 0.23 at radius 30; and one across the border.
  const Features a = circles({{40, 40, 5}, {100, 40, 8}, {40, 120, 3}, {3, 100, 5}});
  const Features b = circles({{40, 40, 5}, {100, 40, 10}, {46, 120, 3}, {150, 150, 5}});
  const Repeatability result = measureRepeatability(a, b, kIdentity);
  BOOST_TEST((result.commonA == 3 && result.commonB == 4 && !result.matching));
  BOOST_TEST(counts(result) == std::vector({1, 1, 2, 3, 3, 3}));
  BOOST_TEST(result.usual().repeatability == 1);
  BOOST_TEST(counts(measureRepeatability(a, b, kIdentity, {0})) == std::vector({1, 1, 1, 2, 2, 2}));
  BOOST_TEST(counts(measureRepeatability(circles({{40, 40, 1}}), circles({{44.1, 40, 1}}), kIdentity)).back() == 0);
}

BOOST_AUTO_TEST_CASE(no_common_part_gives_zero) {
  Eigen::Matrix3d away = kIdentity;
  away(0, 2) = 1000;
  const Repeatability result = measureRepeatability(circles({{40, 40, 5}}), circles({{40, 40, 5}}), away);
  BOOST_TEST((result.commonA == 0 && result.usual().repeatability == 0));
  checkFails([] { return measureRepeatability(circles({}), circles({}), Eigen::Matrix3d::Ones()); }, "singular");
}

BOOST_AUTO_TEST_CASE(the_matching_score_counts_pairs_that_both_assignments_make) {
  Features a = circles({{40, 40, 5}, {100, 40, 5}, {40, 120, 5}, {150, 150, 5}});
  Features b = a;
  a.descriptors = cv::Mat(std::vector<uchar>{0, 0, 50, 0, 100, 0, 150, 0}, true).reshape(1, 4);
  b.descriptors = cv::Mat(std::vector<uchar>{1, 0, 52, 0, 149, 0, 103, 0}, true).reshape(1, 4);
  BOOST_TEST(measureRepeatability(a, b, kIdentity).matching.value().score == 0.5);
}

BOOST_AUTO_TEST_CASE(the_lazy_assignment_is_the_plain_greedy_one) {
  constexpr int kCount = 120;
  Random random(1);
  std::vector<detail::Offer> all;
  all.reserve(kCount * kCount);
  // All rows prefer the same columns, so their lists run out; whole-number costs make ties.
  for (int i = 0; i < kCount * kCount; ++i)
    all.push_back({static_cast<double>(i % kCount + random.integer(0, 30)), i / kCount, i % kCount});
  std::sort(all.begin(), all.end(),
            [](const auto& p, const auto& q) { return std::tie(p.cost, p.a, p.b) < std::tie(q.cost, q.a, q.b); });
  std::vector<int> expected(kCount, -1);
  for (const detail::Offer& offer : all) {
    if (expected[offer.a] < 0 && std::count(expected.begin(), expected.end(), offer.b) == 0)
      expected[offer.a] = offer.b;
  }
  const auto findOffers = [&](const std::vector<int>& rows, const std::vector<bool>& taken) {
    std::vector<std::vector<detail::Offer>> lists(rows.size());
    for (const detail::Offer& offer : all) {
      const std::size_t i = std::find(rows.begin(), rows.end(), offer.a) - rows.begin();
      if (i < rows.size() && !taken[offer.b] && lists[i].size() < detail::kOffersPerRow) lists[i].push_back(offer);
    }
    return lists;
  };
  std::vector<int> found(kCount, -1);
  for (const detail::Offer& offer : detail::assignGreedily(kCount, kCount, findOffers)) found[offer.a] = offer.b;
  BOOST_TEST(found == expected);
}

BOOST_AUTO_TEST_CASE(accuracy_of_matches_and_of_the_homography) {
  MatchResult result;
  for (const double error : {0.5, 2.5, 2.9, 40.0}) result.matches.emplace_back().b.centre.x() = error;
  result.model = FittedModel{Model::Homography, (Eigen::Matrix3d() << 1, 0, 3, 0, 1, 4, 0, 0, 1).finished(), 0, {}};
  const MatchAccuracy accuracy = measureAccuracy(result, kIdentity, {100, 50});
  BOOST_TEST(
      (accuracy.withinPixels[1] == 0.25 && accuracy.withinPixels[2] == 0.75 && accuracy.withinPixels[9] == 0.75));
  BOOST_TEST(accuracy.cornerError.value() == 5);
}

BOOST_AUTO_TEST_CASE(regions_that_lie_on_each_other_count_once) {
  Features features;
  features.imageSize = {400, 200};
  features.oriented = false;
  for (const double x : {100.0, 300.0, 300.0, 300.0})
    features.frames.push_back({{x, 100}, 10 / kRegionMagnification * Eigen::Matrix2d::Identity()});
  const Repeatability result = measureRepeatability(features, features, Eigen::Matrix3d::Identity());
  BOOST_TEST(result.usual().repeatability == 1);
  CHECK_NEAR(result.nonRedundant, 0.5, 1e-4);
  CHECK_NEAR(result.medianRadius, 10, 1e-9);
  CHECK_NEAR(result.coverage, 2 * kPi * 100 / 80000, 1e-3);
}

BOOST_AUTO_TEST_SUITE_END()
