// The caller's own points, keypoints and matches, with the images.
#include <opencv2/imgproc.hpp>

#include "affmatch/matching/transfer.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

struct GivenPoints : PlanarPair {
  std::vector<Eigen::Vector2d> points;
  MatchOptions options = with(Model::Homography);

  GivenPoints() {
    for (int i = 0; i < 150; ++i)
      points.emplace_back(Eigen::Vector2d(75.3, 60.6) + 15 * Eigen::Vector2i(i % 15, i / 15).cast<double>());
  }

  void giveTruth() {
    options.given.clear();
    for (const Eigen::Vector2d& point : points) options.given.push_back({point, projected(point, truth)});
  }

  std::size_t countAccurate(const TransferResult& result) const {
    std::size_t count = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const TransferredPoint& point = result.points.at(i);
      BOOST_CHECK(point.a == points[i] && point.b.has_value() == (point.status == TransferStatus::Verified));
      const double error = (point.b.value_or(Eigen::Vector2d::Zero()) - projected(points[i], truth)).norm();
      BOOST_TEST((!point.b || (error < 2 && point.covariance.trace() > 0)));
      count += error < 0.5 ? 1 : 0;
    }
    return count;
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_FIXTURE_TEST_CASE(each_point_is_transferred_or_has_a_reason, GivenPoints) {
  a({120, 205, 90, 75}).setTo(cv::Scalar::all(128));
  b = scenes::warped(a, truth, kPairSize);
  const Eigen::Vector2d hidden(250, 235), there = projected(hidden, truth);
  scenes::poster({36, 36}, 5)
      .copyTo(b({cvRound(there.x()) - 18, std::min(cvRound(there.y()) - 18, b.rows - 36), 36, 36}));
  for (const Model model : {Model::None, Model::Homography}) {
    std::vector<Eigen::Vector2d> all = points;
    all.insert(all.end(), {{-5, 20}, {165, 248}, hidden});
    const TransferResult result = transferPoints(a, b, all, {with(model), {}, {}, {}});
    BOOST_TEST(countAccurate(result) > 0.75 * 150);
    BOOST_TEST(toString(result.points.at(150).status) == "not-visible");
    BOOST_TEST(toString(result.points.at(151).status) == "little-texture");
    BOOST_TEST(toString(result.points.at(152).status) == "not-found");
  }
  const TransferResult cropped = transferPoints(a, a.colRange(0, 200), {{300, 100}}, {options, {}, {}, {}});
  BOOST_TEST(toString(cropped.points.at(0).status) == "not-visible");
}

BOOST_FIXTURE_TEST_CASE(rough_positions_are_refined_and_decide_between_periods, GivenPoints) {
  cv::repeat(scenes::poster({60, 280}, 1), 1, 6, a);
  b = a;
  truth = moved(60, 0);
  TransferOptions rough;
  Random random(1);
  for (const Eigen::Vector2d& point : points) rough.roughB.emplace_back(projected(point, truth) + random.point(2));
  BOOST_TEST(countAccurate(transferPoints(a, b, points, rough)) > 0.75 * 150);
}

BOOST_FIXTURE_TEST_CASE(another_detectors_keypoints_are_matched_where_they_are, GivenPoints) {
  Features own;
  for (const Eigen::Vector2d& point : points) own.frames.push_back({point, 3 * Eigen::Matrix2d::Identity()});
  own.descriptors.create(150, 128, CV_32F);
  cv::RNG(1).fill(own.descriptors, cv::RNG::UNIFORM, 0, 1);
  const Features detected = detectFeatures(b);
  for (const bool first : {true, false}) {
    const MatchResult result = first ? matchFeatures(withImage(own, a), detected, options)
                                     : matchFeatures(detected, withImage(own, a), options);
    int kept = 0;
    for (const Match& match : result.matches) {
      const int index = first ? match.featureA : match.featureB;
      if (index < 0) continue;
      ++kept;
      BOOST_CHECK((first ? match.a : match.b).centre == points.at(index));
      BOOST_TEST(((first ? match.b : match.a).centre - projected(points.at(index), truth)).norm() < 2);
    }
    BOOST_TEST(kept > 0.75 * 150);
  }
  checkFails([&] { return matchFeatures(own, detected); }, "another detector's");
  Features stored = detectFeatures(a);
  stored.pixels.reset();
  BOOST_TEST(matchFeatures(stored, detected).matches.size() > 100);
}

BOOST_FIXTURE_TEST_CASE(matches_that_no_patch_confirms_are_a_result_with_a_warning_if_they_agree, GivenPoints) {
  b = scenes::poster(kPairSize, 2);
  giveTruth();
  for (const bool guided : {false, true}) {
    options.guidedMatches = guided;
    const MatchResult result = matchImages(a, b, options);
    checkErrors(transferErrors(result, truth), 140, 1e-9);
    BOOST_TEST(warningsOf(result) == "given-mismatch");
    BOOST_TEST(result.confidence <= 0.5);
    for (const Match& match : result.matches)
      BOOST_CHECK(match.witness == Witness::None && result.inliers.at(match.given));
  }
}

BOOST_FIXTURE_TEST_CASE(a_repaired_match_tells_how_far_it_moved_and_is_no_inlier, GivenPoints) {
  giveTruth();
  for (std::size_t i = 0; i < options.given.size(); i += 10) options.given[i].b.y() += 4;
  const MatchResult result = matchImages(a, b, options);
  int repaired = 0;
  for (const Match& match : result.matches) {
    if (match.given < 0) continue;
    const bool wasOff = match.given % 10 == 0;
    repaired += wasOff ? 1 : 0;
    CHECK_NEAR(match.moved, wasOff ? 4 : 0, 0.9);
    BOOST_TEST(result.inliers.at(match.given) == !wasOff);
  }
  BOOST_TEST(repaired > 0);
}

BOOST_FIXTURE_TEST_CASE(coordinates_that_do_not_fit_are_named_and_not_trusted, GivenPoints) {
  const Eigen::Array2d size(360, 280);
  const std::vector<std::pair<std::string, std::function<void(GivenMatch&)>>> mistakes{
      {"swapped", [](GivenMatch& m) { std::swap(m.a, m.b); }},
      {"normalised",
       [&](GivenMatch& m) {
         m = {2 * m.a.array() / size - 1, 2 * m.b.array() / size - 1};
       }},
      {"resized, A to 640x480",
       [&](GivenMatch& m) {
         m = {m.a.array() * Eigen::Array2d(640, 480) / size, m.b.array() * Eigen::Array2d(640, 480) / size};
       }},
      {"outside", [](GivenMatch& m) {
         m = {9 * m.a, 9 * m.b};
       }}};
  for (const auto& [cause, spoil] : mistakes) {
    for (const bool guided : {false, true}) {
      giveTruth();
      std::for_each(options.given.begin(), options.given.end(), spoil);
      options.guidedMatches = guided;
      const MatchResult result = matchImages(a, b, options);
      BOOST_TEST(warningsOf(result) == "given-mismatch");
      BOOST_TEST(result.warnings.at(0).message.find(cause) != std::string::npos, result.warnings.at(0).message);
      BOOST_TEST(result.matches.empty() == !guided);
      if (guided) checkErrors(transferErrors(result, truth), 1000, 0.2);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
