#include "affmatch/registration/registration.hpp"

#include <opencv2/imgproc.hpp>

#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

BOOST_AUTO_TEST_SUITE(registration)

BOOST_AUTO_TEST_CASE(the_field_follows_a_bend_and_leaves_hidden_pixels_unknown) {
  const auto truth = [](double x, double y) {
    return Eigen::Vector2d(x + 8 * std::sin(y / 50), y + 8 * std::sin(x / 60));
  };
  cv::Mat2f map(kPairSize);
  map.forEach([&](cv::Vec2f& value, const int* at) { value = cv::Vec2d(truth(at[1], at[0]).data()); });
  const cv::Mat moving = scenes::poster(kPairSize, 1);
  cv::Mat fixed;
  cv::remap(moving, fixed, map, cv::noArray(), cv::INTER_CUBIC);
  scenes::poster({80, 80}, 2).copyTo(fixed({140, 100, 80, 80}));

  const Registration found = registerImages(fixed, moving);
  std::vector<double> errors;
  for (int y = 0; y < fixed.rows; ++y) {
    for (int x = 0; x < fixed.cols; ++x) {
      if (found.known(y, x) != 0)
        errors.push_back(cv::norm(cv::Vec2f(cv::Vec2i(x, y)) + found.field(y, x) - map(y, x)));
    }
  }
  checkErrors(errors, fixed.total() * 8 / 10, 0.1);
  BOOST_TEST(cv::mean(found.known({148, 108, 64, 64}))[0] < 0.1 * 255);

  const std::vector<Eigen::Vector2d> there = mapToMoving(found, {{60, 70}, {180, 140}});
  BOOST_TEST((there[0] - truth(60, 70)).norm() < 0.2);
  BOOST_TEST(!there[1].allFinite());
  BOOST_TEST((mapToFixed(found, {there[0]})[0] - Eigen::Vector2d(60, 70)).norm() < 0.05);
  BOOST_TEST(warpImage(found, moving).mask(140, 180) == kWarpFilled);
  BOOST_TEST(warpImage(found, moving, {false, false}).mask(140, 180) == 0);
}

BOOST_FIXTURE_TEST_CASE(a_warp_keeps_values_and_never_blends_labels_or_holes, PlanarPair) {
  const Registration found = registerImages(a, b, with(Model::Homography));
  cv::Mat1w labels;
  scenes::chessboard(kPairSize, 30).convertTo(labels, CV_16U, 100, 7);
  const int low = labels(0, 0), high = labels(0, 30);
  const WarpedImage nearest = warpImage(found, labels, {true});
  BOOST_TEST(cv::countNonZero((nearest.pixels == low) | (nearest.pixels == high)) == cv::countNonZero(nearest.mask));
  const WarpedImage holed = warpImage(found, labels, {false, true, low});
  BOOST_TEST(cv::countNonZero((holed.pixels == low) | (holed.pixels == high)) == kPairSize.area());
  BOOST_TEST(cv::countNonZero(holed.pixels == high) > kPairSize.area() / 4);
}

BOOST_AUTO_TEST_CASE(without_matches_there_is_no_field) {
  const Registration found = registerImages(scenes::poster({200, 150}, 1), cv::Mat1b(150, 200, 90));
  BOOST_TEST(found.field.empty());
  BOOST_TEST(warningsOf(found.matches) == "little-texture");
}

BOOST_AUTO_TEST_SUITE_END()
