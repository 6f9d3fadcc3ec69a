#include "affmatch/registration/registration.hpp"

#include <opencv2/imgproc.hpp>

#include "depth.hpp"
#include "register_within.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

BOOST_AUTO_TEST_SUITE(registration)

BOOST_AUTO_TEST_CASE(the_field_follows_a_bend_and_leaves_hidden_pixels_unknown) {
  const auto truth = [](double x, double y) {
    return Eigen::Vector2d(x + 8 * std::sin(y / 50), y + 8 * std::sin(x / 60));
  };
  const cv::Mat moving = scenes::poster(kPairSize, 1), fixed = scenes::bent(moving, truth);
  scenes::poster({80, 80}, 2).copyTo(fixed({140, 100, 80, 80}));

  const Registration found = registerImages(fixed, moving);
  std::vector<double> errors;
  for (int y = 0; y < fixed.rows; ++y) {
    for (int x = 0; x < fixed.cols; ++x) {
      if (found.known(y, x) != 0)
        errors.push_back(
            (Eigen::Vector2d(x, y) + Eigen::Vector2f(found.field(y, x).val).cast<double>() - truth(x, y)).norm());
    }
  }
  checkErrors(errors, fixed.total() * 8 / 10, 0.1);
  BOOST_TEST(cv::mean(found.known({148, 108, 64, 64}))[0] < 0.1 * 255);

  const std::vector<Eigen::Vector2d> there = mapToMoving(found, {{60, 70}, {180, 140}});
  BOOST_TEST((there[0] - truth(60, 70)).norm() < 0.2);
  BOOST_TEST(!there[1].allFinite());
  BOOST_TEST((mapToFixed(found, {there[0]})[0] - Eigen::Vector2d(60, 70)).norm() < 0.05);
  BOOST_TEST(warpImage(found, moving).mask(140, 180) == 0);
}

BOOST_AUTO_TEST_CASE(a_multimodal_plane_is_valid_beyond_its_matches) {
  cv::Mat fixed = scenes::poster(kPairSize, 1);
  fixed.rowRange(0, 130).setTo(cv::Scalar::all(128));  // a sky
  const Eigen::Matrix3d truth = scenes::viewChange(kPairSize, kPairSize, 0.05, 0.95);
  const Registration found = registerImages(fixed, ~scenes::warped(fixed, truth, kPairSize));
  BOOST_CHECK(found.matches.model.value().kind == Model::Homography);
  BOOST_TEST((mapToMoving(found, {{180, 60}})[0] - projected(Eigen::Vector2d(180, 60), truth)).norm() < 1);
}

BOOST_AUTO_TEST_CASE(only_small_gaps_within_one_surface_are_filled) {
  Registration found{{}, cv::Mat2f(200, 200, cv::Vec2f(1, 0)), cv::Mat1b(200, 200, 255), {200, 200}};
  found.field.colRange(150, 200).setTo(cv::Scalar(-9, 0));
  for (const cv::Rect& gap : {cv::Rect(20, 20, 8, 8), {146, 20, 8, 8}, {0, 60, 8, 8}, {40, 100, 60, 60}})
    found.known(gap).setTo(0);
  const cv::Mat1b image(200, 200, 90), mask = warpImage(found, image).mask;
  BOOST_TEST(cv::countNonZero(mask == kWarpFilled) == 64);
  BOOST_TEST(mask(24, 24) == kWarpFilled);
  BOOST_TEST(warpImage(found, image, {false, false}).mask(24, 24) == 0);
}

BOOST_AUTO_TEST_CASE(a_scene_in_depth_keeps_thin_things_and_marks_what_is_hidden_for_any_baseline) {
  const scenes::Boards room{scenes::upright(scenes::poster({700, 560}, 1), {0, 0, 6}, 8),
                            scenes::upright(scenes::poster({150, 170}, 2), {-0.6, 0.1, 4}, 1.2),
                            scenes::upright(scenes::poster({8, 240}, 3), {0.8, 0, 3.5}, 0.06)};
  const scenes::Viewpoint first{kPairSize, 400};
  double hidden = 0, invented = 0;
  for (const Eigen::Vector3d& step : {Eigen::Vector3d(0.4, 0, 0), {0.25, 0.3, 0.1}, {0.3, 0, -0.6}}) {
    const scenes::Viewpoint second{kPairSize, 400, step, {0, 0, 8}};
    const cv::Mat2f truth = scenes::truePlaces(room, first, second);
    const Registration found = registerImages(scenes::photograph(room, first), scenes::photograph(room, second));
    cv::Mat1b right(kPairSize), seen(kPairSize);
    truth.forEach([&](const cv::Vec2f& place, const int* at) {
      seen(at) = std::isnan(place[0]) ? 0 : 255;
      right(at) = cv::norm(found.field(at) + cv::Vec2f(cv::Vec2i(at[1], at[0])) - place) < 1 ? found.known(at) : 0;
    });
    BOOST_TEST(cv::mean(right, seen)[0] / 255 > 0.93);
    hidden += cv::countNonZero(~seen);
    invented += cv::countNonZero(found.known & ~seen);
    BOOST_TEST(cv::mean(right({269, 50, 4, 180}))[0] / 255 > 0.7);  // the pole, which is 7 pixels wide
    const std::vector<double> errors = errorsOf(found.matches, [&](const Match& m) {
      const cv::Vec2f& place = truth(cvRound(m.a.centre.y()), cvRound(m.a.centre.x()));
      return std::isnan(place[0]) ? 100 : (Eigen::Vector2d(place[0], place[1]) - m.b.centre).norm();
    });
    checkErrors(errors, 1500, 0.6, 0.965);
  }
  BOOST_TEST(invented / hidden < 0.3);  // where a flat part hides a flat part, nothing tells
}

BOOST_FIXTURE_TEST_CASE(the_search_of_gaps_can_be_cancelled, PlanarPair) {
  b({110, 80, 130, 120}).setTo(cv::Scalar::all(90));
  MatchOptions options;
  options.progress = [](const std::string& stage, double /*done*/) { return stage != "gaps"; };
  BOOST_CHECK_THROW(registerImages(a, b, options), Cancelled);
}

BOOST_AUTO_TEST_CASE(faint_streaks_before_a_vivid_scene_get_their_own_depth) {
  const cv::Size size(640, 480);
  const cv::Rect post(330, 140, 110, 200);
  constexpr int kPostShift = -37;
  cv::Mat1f profile(1, post.width);
  cv::RNG(1).fill(profile, cv::RNG::NORMAL, 150, 12);
  cv::GaussianBlur(profile, profile, {}, 1.2);
  cv::Mat streaks;
  cv::repeat(profile, post.height, 1).convertTo(streaks, CV_8U);
  cv::cvtColor(streaks, streaks, cv::COLOR_GRAY2BGR);
  const auto view = [&](int step) {
    cv::Mat image = scenes::poster(size + cv::Size(10, 0), 1)({{10 * step, 0}, size}).clone();
    scenes::poster({150, 200}, 2).copyTo(image({80 - 25 * step, 60, 150, 200}));
    scenes::poster({120, 120}, 3).copyTo(image({500 - 18 * step, 330, 120, 120}));
    streaks.copyTo(image(post + cv::Point(kPostShift * step, 0)));
    return image;
  };

  const Registration found = registerImages(view(0), view(1));
  cv::Mat1b right;
  cv::inRange(found.field, cv::Scalar(kPostShift - 0.5, -0.5), cv::Scalar(kPostShift + 0.5, 0.5), right);
  BOOST_TEST(cv::countNonZero(right(post) & found.known(post)) > 0.8 * post.area());
  const cv::Rect hidden(post.x + kPostShift + 10, post.y, -kPostShift - 10, post.height);
  BOOST_TEST(cv::countNonZero(found.known(hidden)) < 0.15 * hidden.area());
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

BOOST_AUTO_TEST_CASE(the_time_limit_also_holds_for_the_dense_flow) {
  const cv::Mat image = scenes::poster({300, 240}, 1);
  const Features fixed = withImage({}, image);
  const Features moving =
      withImage({}, scenes::warped(image, scenes::viewChange(image.size(), image.size(), 0.2, 1), image.size()));
  // The clock stands still until the matching is done.
  double now = 0;
  MatchOptions options;
  options.progress = [&](const std::string& stage, double /*done*/) { return now += stage == "field" ? 10 : 0, true; };
  detail::Deadline ample(100, [&] { return now; });
  const Registration refined = detail::registerWithin(fixed, moving, options, ample);
  BOOST_TEST(cv::norm(refined.field, registerFeatures(fixed, moving).field) == 0);
  BOOST_TEST(refined.matches.warnings.empty());
  detail::Deadline tight(5, [&] { return now; });
  const Registration rough = detail::registerWithin(fixed, moving, options, tight);
  BOOST_CHECK(rough.matches.warnings.at(0).kind == WarningKind::CutShort);
  BOOST_TEST(cv::norm(rough.field, refined.field) > 0);
  BOOST_TEST(cv::norm(rough.field(120, 150) - refined.field(120, 150)) < 0.3);
}

BOOST_AUTO_TEST_SUITE_END()
