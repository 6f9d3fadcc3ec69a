#include "affmatch/matching/match.hpp"

#include <Eigen/Geometry>
#include <future>
#include <opencv2/imgproc.hpp>

#include "affmatch/io/results.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

BOOST_AUTO_TEST_SUITE(matching)

BOOST_FIXTURE_TEST_CASE(a_plane_is_matched_to_a_fraction_of_a_pixel, PlanarPair) {
  for (const Model model : {Model::Affine, Model::Homography}) {
    const MatchResult result = matchImages(a, b, with(model));
    checkErrors(transferErrors(result, truth), 2000, 0.1);
    BOOST_TEST((projected({0, 0}, result.model.value().matrix) - projected({0, 0}, truth)).norm() < 0.05);
    BOOST_TEST((result.regions.at(0).affinity.linear - truth.topLeftCorner<2, 2>()).norm() < 0.01);
    const auto guided = std::count_if(result.matches.begin(), result.matches.end(),
                                      [](const Match& m) { return m.kind == MatchKind::Guided; });
    BOOST_TEST((guided > 500 && result.matches.size() - guided > 50));
    BOOST_TEST(std::all_of(result.matches.begin(), result.matches.end(),
                           [](const Match& m) { return m.overlap >= 0.4 && m.score >= 0.7; }));
  }
}

BOOST_FIXTURE_TEST_CASE(no_match_is_made_where_one_image_shows_nothing, PlanarPair) {
  const cv::Rect blank(130, 90, 100, 100);
  b(blank).setTo(cv::Scalar::all(90));
  const MatchResult result = matchImages(a, b, with(Model::Homography));
  BOOST_TEST(result.matches.size() > 1000);
  const cv::Rect2d inner(blank.x + 8, blank.y + 8, blank.width - 16, blank.height - 16);
  for (const Match& match : result.matches)
    BOOST_TEST(!inner.contains(cv::Point2d(match.b.centre.x(), match.b.centre.y())));
}

BOOST_AUTO_TEST_CASE(quarter_and_half_turns_have_no_bias) {
  const cv::Mat a = scenes::poster(kPairSize, 1);
  for (const auto& [code, angle] : {std::pair(cv::ROTATE_90_CLOCKWISE, kPi / 2), std::pair(cv::ROTATE_180, kPi)}) {
    cv::Mat b;
    cv::rotate(a, b, code);
    for (const bool align : {true, false}) {
      MatchOptions options;
      options.align = align;
      const MatchResult result = matchImages(a, b, options);
      BOOST_REQUIRE_GT(result.matches.size(), 500);
      Eigen::Vector2d bias = Eigen::Vector2d::Zero();
      for (const Match& m : result.matches)
        bias += projected(m.a.centre, scenes::viewChange(a.size(), b.size(), angle, 1)) - m.b.centre;
      BOOST_TEST(bias.norm() / result.matches.size() < (align ? 0.01 : 0.05));
    }
  }
}

BOOST_AUTO_TEST_CASE(an_extreme_tilt_is_solved_through_simulated_views_and_masks_hold) {
  const cv::Size size(600, 600);
  const cv::Mat poster = scenes::poster(size, 3);
  const Eigen::Matrix3d toA = scenes::viewChange(size, size, 0, 1, 6);
  const Eigen::Matrix3d toB = scenes::viewChange(size, size, 0, 1, 5) * scenes::viewChange(size, size, kPi / 2, 1);
  const cv::Mat a = scenes::warped(poster, toA, size);
  const cv::Mat b = scenes::warped(poster, toB, size);
  cv::Mat1b mask(size, uchar{0});
  mask.rowRange(0, 450).setTo(1);
  // With no features of their own to speak of, only the views can connect the two images.
  MatchOptions options = with(Model::Homography);
  options.detection.maxRegions = 1;
  const MatchResult result = matchImages(a, b, options, mask, mask);
  checkErrors(transferErrors(result, toB * toA.inverse()), 300, 0.5, 0.9);
  for (const Match& match : result.matches) BOOST_TEST(std::max(match.a.centre.y(), match.b.centre.y()) <= 449);
  options.simulateViews = false;
  BOOST_TEST(matchImages(a, b, options, mask, mask).matches.empty());
}

BOOST_AUTO_TEST_CASE(a_faint_object_is_found_among_bold_clutter) {
  const cv::Size size(640, 480);
  cv::Mat object = scenes::poster({260, 200}, 1);
  object.convertTo(object, -1, 0.15, 100);
  const Eigen::Matrix3d toA = scenes::viewChange(object.size(), size, 0, 1);
  const Eigen::Matrix3d toB = scenes::viewChange(object.size(), size, 0.4, 1, 2.5);
  cv::Mat a = scenes::poster(size, 2);
  cv::Mat b = scenes::poster(size, 3);
  scenes::paint(object, toA, a);
  scenes::paint(object, toB, b);
  checkErrors(transferErrors(matchImages(a, b, with(Model::Homography)), toB * toA.inverse()), 100, 0.3, 0.95);
}

BOOST_AUTO_TEST_CASE(the_right_window_beats_the_wrong_ones) {
  cv::Mat a = scenes::poster(kPairSize, 1);
  cv::addWeighted(a, 0.15, a, 0, 100, a);  // a faint wall
  const cv::Mat window = scenes::poster({60, 70}, 2);
  for (int i = 0; i < 12; ++i) window.copyTo(a(cv::Rect({15 + 88 * (i % 4), 12 + 90 * (i / 4)}, window.size())));
  const Eigen::Matrix3d truth = moved(70, 10) * scenes::viewChange(kPairSize, kPairSize, 0.2, 0.95, 1.2);
  const cv::Mat b = scenes::warped(a, truth, kPairSize);
  MatchOptions options;
  checkErrors(transferErrors(matchImages(a, b, options), truth), 1500, 0.15);
  options.competeRegions = false;
  const std::vector<double> errors = transferErrors(matchImages(a, b, options), truth);
  BOOST_TEST(std::count_if(errors.begin(), errors.end(), [](double e) { return e > 30; }) > 100);
}

BOOST_AUTO_TEST_CASE(a_bent_surface_needs_no_model) {
  const auto toA = [](double x, double y) {
    return Eigen::Vector2d(x + 9 * std::sin(y / 50), y + 9 * std::sin(x / 60));
  };
  const cv::Mat a = scenes::poster(kPairSize, 1), b = scenes::bent(a, toA);
  checkErrors(errorsOf(matchImages(a, b),
                       [&](const Match& m) { return (toA(m.b.centre.x(), m.b.centre.y()) - m.a.centre).norm(); }),
              2500, 0.12);
}

BOOST_AUTO_TEST_CASE(every_copy_is_found_with_its_outline) {
  const cv::Mat a = scenes::poster({150, 120}, 1);
  cv::Mat b = scenes::poster({520, 220}, 2);
  std::vector<Eigen::Matrix3d> truths;
  for (int i = -1; i <= 1; ++i) {
    scenes::paint(
        a,
        truths.emplace_back(moved(170 * i, 0) * scenes::viewChange(a.size(), b.size(), 1.4 * i, 0.95 + 0.1 * i, 1.1)),
        b);
  }
  MatchOptions options;
  BOOST_TEST(matchImages(a, b, options).regions.size() == 1);
  options.multiInstance = true;
  const std::vector<Instance> instances = matchImages(a, b, options).instances;
  BOOST_TEST(instances.size() == 3);
  for (const Eigen::Matrix3d& truth : truths) {
    const auto fits = [&](const Instance& copy) {
      return (copy.outline[2] - projected({149, 119}, truth)).norm() < 0.5;
    };
    BOOST_TEST(std::count_if(instances.begin(), instances.end(), fits) == 1);
  }
}

BOOST_AUTO_TEST_CASE(unrelated_images_give_nothing) {
  for (int seed = 1; seed <= 4; ++seed) {
    const MatchResult result =
        matchImages(scenes::poster(kPairSize, seed), scenes::poster(kPairSize, seed + 1), with(Model::Fundamental));
    BOOST_TEST(result.matches.empty());
    BOOST_TEST(!result.model);
  }
}

BOOST_AUTO_TEST_CASE(odd_images_give_an_answer) {
  std::vector<cv::Mat> images{cv::Mat1b(40, 40, 7), cv::Mat1f(40, 40, std::nanf("")), scenes::chessboard({90, 90}, 45),
                              scenes::chessboard({90, 45}, 45)};
  for (const cv::Size size : {cv::Size(1, 1), {2, 2}, {9, 16}, {10, 10}, {11, 13}, {16, 16}, {2000, 20}, {3, 700}}) {
    cv::RNG(1).fill(images.emplace_back(size, CV_8U), cv::RNG::UNIFORM, 0, 255);
  }
  const cv::Mat other = scenes::poster({60, 50}, 1);
  for (std::size_t i = 0; i < images.size(); ++i) {
    MatchOptions options = with(static_cast<Model>(i % 4));
    options.detection.detectors = {Detector::HessianAffine, Detector::HarrisAffine, Detector::DogAffine,
                                   Detector::Mser,          Detector::Akaze,        Detector::Orb};
    for (const Match& match : matchImages(images[i], images[i], options).matches)
      BOOST_TEST((match.a.centre - match.b.centre).norm() < 0.5);
    BOOST_TEST(matchImages(images[i], other, options).matches.empty());
    BOOST_TEST(matchImages(other, images[i], options).matches.empty());
  }
}

BOOST_FIXTURE_TEST_CASE(results_do_not_depend_on_threads_or_on_other_callers, PlanarPair) {
  const MatchOptions options = with(Model::Fundamental);
  const Features first = detectFeatures(a);
  const Features second = detectFeatures(b);
  const auto work = [&] { return toJson(matchImages(a, b, options)) + toJson(matchFeatures(first, second, options)); };
  cv::setNumThreads(1);
  const std::string expected = work();
  cv::setNumThreads(-1);
  BOOST_CHECK(work() == expected);
  std::array futures{std::async(std::launch::async, work), std::async(std::launch::async, work)};
  for (auto& future : futures) BOOST_CHECK(future.get() == expected);
}

BOOST_FIXTURE_TEST_CASE(progress_rises_and_can_cancel, PlanarPair) {
  MatchOptions options = with(Model::Homography);
  std::vector<double> shares;
  options.progress = [&](const std::string& /*stage*/, double done) { return shares.emplace_back(done) >= 0; };
  matchImages(a, b, options);
  BOOST_TEST((shares.size() > 5 && std::is_sorted(shares.begin(), shares.end()) && shares.back() == 1));
  options.progress = [](const std::string& stage, double /*done*/) { return stage != "propagation"; };
  BOOST_CHECK_THROW(matchImages(a, b, options), Cancelled);
}

BOOST_AUTO_TEST_SUITE_END()
