// Each kind of input on which a matcher can be confidently wrong.
#include <opencv2/imgproc.hpp>

#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

cv::Mat1b page(cv::Size size, int seed) {
  cv::Mat1b paper(size, 235);
  cv::RNG random(seed);
  for (int y = 24; y < size.height - 10; y += 18) {
    std::string line(size.width / 9, ' ');
    for (char& letter : line) letter = random.uniform(0, 6) == 0 ? ' ' : static_cast<char>('a' + random.uniform(0, 26));
    cv::putText(paper, line, {12, y}, cv::FONT_HERSHEY_SIMPLEX, 0.5, 20, 1, cv::LINE_AA);
  }
  return paper;
}

void stamp(const cv::Mat& overlay, std::initializer_list<cv::Mat> images) {
  for (const cv::Mat& image : images) overlay.copyTo(image(cv::Rect({8, 8}, overlay.size())));
}

MatchResult checkTrusted(const cv::Mat& a, const cv::Mat& b, const Eigen::Matrix3d& truth, std::size_t least,
                         double typical = 0.3, const MatchOptions& options = with(Model::Homography)) {
  MatchResult result = matchImages(a, b, options);
  checkErrors(transferErrors(result, truth), least, typical, 0.95);
  BOOST_TEST(warningsOf(result) == "");
  return result;
}

void checkRefused(const cv::Mat& a, const cv::Mat& b, const std::string& reason) {
  const MatchResult result = matchImages(a, b, with(Model::Homography));
  BOOST_TEST(result.matches.empty());
  BOOST_TEST(warningsOf(result) == reason);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_AUTO_TEST_CASE(no_answer_has_a_reason) {
  checkRefused(scenes::poster(kPairSize, 1), scenes::poster(kPairSize, 2), "nothing-in-common");
  checkRefused(scenes::poster(kPairSize, 1), cv::Mat1b(kPairSize, 90), "little-texture");
}

BOOST_AUTO_TEST_CASE(two_pages_of_text_do_not_match) {
  const MatchResult result = matchImages(page(kPairSize, 1), page(kPairSize, 2), with(Model::Homography));
  BOOST_TEST(result.matches.empty());
  BOOST_TEST(result.warnings.size() == 1);
}

BOOST_AUTO_TEST_CASE(a_page_scrolls_under_its_menu) {
  const cv::Mat1b whole = page({360, 400}, 1);
  const cv::Mat a = whole.rowRange(0, 280).clone(), b = whole.rowRange(77, 357).clone();
  stamp(page({110, 260}, 2), {a, b});
  checkTrusted(a, b, moved(0, -77), 300);
}

BOOST_FIXTURE_TEST_CASE(a_logo_decides_nothing, PlanarPair) {
  const cv::Mat other = scenes::poster(kPairSize, 2);
  stamp(scenes::poster({110, 80}, 3), {a, b, other});
  checkTrusted(a, b, truth, 1000);
  checkRefused(a, other, "overlay");
}

BOOST_FIXTURE_TEST_CASE(a_fixed_camera_is_an_ordinary_answer, PlanarPair) {
  checkTrusted(a, a, moved(0, 0), 2000);
  b = a.clone();
  stamp(scenes::poster({90, 90}, 2), {b});
  checkTrusted(a, b, moved(0, 0), 2000);
  // Noise spoils the finest detail, as compression does.
  cv::Mat noise(kPairSize, CV_16SC3);
  cv::RNG(1).fill(noise, cv::RNG::NORMAL, cv::Scalar::all(0), cv::Scalar::all(40));
  cv::add(a, noise, b, cv::noArray(), CV_8U);
  checkTrusted(a, b, moved(0, 0), 1000, 0.6);
}

BOOST_AUTO_TEST_CASE(an_icon_and_a_thumbnail_are_found) {
  const cv::Mat screen = scenes::poster({640, 480}, 1);
  checkErrors(transferErrors(matchImages(screen({300, 200, 28, 28}), screen), moved(300, 200)), 10, 0.2);
  const Eigen::Matrix3d toThumbnail = scenes::viewChange(screen.size(), {48, 36}, 0, 0.075);
  checkErrors(transferErrors(matchImages(screen, scenes::warped(screen, toThumbnail, {48, 36})), toThumbnail), 30, 0.3);
}

BOOST_AUTO_TEST_CASE(a_chessboard_is_ambiguous) {
  const cv::Mat board = scenes::chessboard({500, 400}, 20);
  const MatchResult result =
      matchImages(board({{0, 0}, kPairSize}), board({{67, 43}, kPairSize}), with(Model::Homography));
  BOOST_TEST(warningsOf(result).find("ambiguous") == 0);
}

BOOST_FIXTURE_TEST_CASE(a_mirror_image_is_named_or_matched, PlanarPair) {
  cv::flip(b, b, 1);
  checkRefused(a, b, "mirrored");
  MatchOptions options = with(Model::Homography);
  options.mirror = true;
  const Eigen::Matrix3d flip = moved(b.cols - 1, 0) * Eigen::Vector3d(-1, 1, 1).asDiagonal();
  BOOST_TEST(checkTrusted(a, b, flip * truth, 1000, 0.2, options).mirrored);
}

BOOST_FIXTURE_TEST_CASE(a_negative_and_colours_of_one_brightness_match_on_structure, PlanarPair) {
  cv::Mat grey;
  cv::cvtColor(b, grey, cv::COLOR_BGR2GRAY);
  cv::Mat level;
  cv::merge(std::vector<cv::Mat>{cv::Mat1b(b.size(), 128), 190 - grey * (0.299 / 0.587), grey}, level);
  for (const cv::Mat& other : {cv::Mat(~b), level}) {
    const MatchResult result = matchImages(a, other, with(Model::Homography));
    checkErrors(transferErrors(result, truth), 300, 0.5, 0.95);
    if (other.data != level.data) BOOST_CHECK(result.matches[0].witness == Witness::Structure);
  }
}

BOOST_FIXTURE_TEST_CASE(a_good_guess_needs_no_features_and_a_bad_one_does_no_harm, PlanarPair) {
  MatchOptions options = with(Model::Homography);
  options.guess = moved(9, -7) * truth;
  BOOST_TEST(checkTrusted(a, b, truth, 2000, 0.15, options).featureCountA == 0);
  options.guess = moved(150, 90);
  BOOST_TEST(checkTrusted(a, b, truth, 2000, 0.15, options).featureCountA > 0);
}

BOOST_FIXTURE_TEST_CASE(the_realtime_preset_follows_a_plane, PlanarPair) {
  MatchOptions options = with(Model::Homography);
  options.preset = Preset::Realtime;
  options.guess = checkTrusted(a, b, truth, 200, 0.15, options).model.value().matrix;
  const auto featuresOf = [&](const cv::Mat& image) {
    return detectFeatures(image, detectionOptions(options, image.size()));
  };
  const Eigen::Matrix3d next = moved(5, 3) * truth;
  checkErrors(
      transferErrors(matchFeatures(featuresOf(a), featuresOf(scenes::warped(a, next, kPairSize)), options), next), 200,
      0.15);
}

BOOST_FIXTURE_TEST_CASE(the_order_of_the_images_does_not_matter, PlanarPair) {
  for (const Model model : {Model::None, Model::Homography}) {
    for (const bool guessed : {false, true}) {
      MatchOptions there = with(model), home = with(model);
      if (guessed) std::tie(there.guess, home.guess) = std::pair(truth, truth.inverse().eval());
      const MatchResult forth = matchImages(a, b, there), back = matchImages(b, a, home);
      BOOST_REQUIRE_EQUAL(forth.matches.size(), back.matches.size());
      BOOST_TEST((forth.matches.at(0).a.centre - back.matches[0].b.centre).norm() < 1e-6);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(a_logo_decides_nothing_at_another_size_or_place, PlanarPair) {
  cv::Mat other = scenes::poster({420, 300}, 2);
  const cv::Mat logo = scenes::poster({110, 80}, 3);
  stamp(logo, {a, b});
  logo.copyTo(other({280, 20, 110, 80}));
  cv::resize(b({4, 2, 352, 274}), b, {}, 0.9, 0.9, cv::INTER_AREA);
  const Eigen::Matrix3d shrink = moved(-0.05, -0.05) * Eigen::Vector3d(0.9, 0.9, 1).asDiagonal() * moved(-4, -2);
  const MatchResult result = checkTrusted(a, b, shrink * truth, 800, 0.4);
  BOOST_TEST((result.alternatives.size() == 1 && result.alternatives[0].still));
  checkRefused(a, other, "overlay");
}

BOOST_AUTO_TEST_CASE(a_faint_scene_moves_under_bold_dust) {
  const cv::Mat slide = scenes::poster({620, 280}, 1) * 0.25 + cv::Scalar::all(150);
  const cv::Mat a = slide.colRange(0, 360).clone(), b = slide.colRange(260, 620).clone();
  cv::RNG random(1);
  for (int i = 0; i < 120; ++i) {
    const cv::RotatedRect speck(cv::Point(random(360), random(280)), cv::Size(4 + random(6), 4 + random(6)), 0);
    for (const cv::Mat& image : {a, b}) cv::ellipse(image, speck, cv::Scalar::all(90), cv::FILLED, cv::LINE_AA);
  }
  checkErrors(transferErrors(matchImages(a, b, with(Model::Homography)), moved(-260, 0)), 100, 0.3, 0.95);
}

BOOST_AUTO_TEST_CASE(a_faint_scene_is_noticed_behind_a_bold_static_foreground) {
  const cv::Mat sky = scenes::poster({420, 280}, 1) * 0.25 + cv::Scalar::all(40), land = scenes::poster({360, 200}, 2);
  const cv::Mat a = sky.colRange(0, 360).clone(), b = sky.colRange(25, 385).clone();
  for (const cv::Mat& image : {a, b}) land.copyTo(image.rowRange(80, 280));
  const MatchResult result = matchImages(a, b, with(Model::Homography));
  BOOST_TEST(warningsOf(result) == "other-motion");
  BOOST_TEST(result.agreement.value() > 0.6);  // too much for an overlay
}

BOOST_AUTO_TEST_CASE(the_moving_and_the_still_part_can_be_asked_for) {
  cv::Mat a = scenes::poster(kPairSize, 1), b = a.clone();
  const cv::Mat thing = scenes::poster({120, 100}, 2);
  const Eigen::Matrix3d before = moved(30, 40),
                        after = moved(60, 30) * scenes::viewChange(thing.size(), kPairSize, 0.5, 1);
  scenes::paint(thing, before, a);
  scenes::paint(thing, after, b);
  MatchOptions options = with(Model::Homography);
  const MatchResult either = matchImages(a, b, options);
  BOOST_TEST(warningsOf(either) == "other-motion");
  BOOST_REQUIRE_EQUAL(either.alternatives.size(), 1);
  BOOST_TEST((either.alternatives[0].matchCount > 100 && either.alternatives[0].model &&
              either.alternatives[0].outlineA.size() > 3));
  options.motion = Motion::Still;
  checkTrusted(a, b, moved(0, 0), 1000, 0.1, options);
  options.motion = Motion::Moving;
  checkTrusted(a, b, after * before.inverse(), 200, 0.3, options);
}

BOOST_AUTO_TEST_CASE(an_exact_copy_beats_an_icon_with_another_digit) {
  const auto icon = [](const char* digit) {
    cv::Mat picture = scenes::poster({64, 64}, 4);
    cv::circle(picture, {44, 44}, 11, cv::Scalar::all(240), cv::FILLED, cv::LINE_AA);
    cv::putText(picture, digit, {38, 50}, cv::FONT_HERSHEY_SIMPLEX, 0.6, cv::Scalar::all(20), 2, cv::LINE_AA);
    return picture;
  };
  cv::Mat screen(240, 480, CV_8UC3, cv::Scalar::all(200));
  const std::array digits{"2", "7", "8", "4"};
  for (int i = 0; i < 4; ++i) icon(digits.at(i)).copyTo(screen({30 + 110 * i, 90, 64, 64}));
  for (int i = 0; i < 4; ++i) checkTrusted(icon(digits.at(i)), screen, moved(30 + 110 * i, 90), 50, 0.1);
}

BOOST_AUTO_TEST_CASE(a_small_template_is_found_on_its_side) {
  const cv::Mat screen = scenes::poster({480, 360}, 1);
  cv::Mat icon;
  cv::rotate(screen({300, 200, 28, 28}), icon, cv::ROTATE_90_CLOCKWISE);
  const Eigen::Matrix3d truth = moved(300, 200) * scenes::viewChange(icon.size(), icon.size(), -kPi / 2, 1);
  MatchOptions options;
  options.detection.maxRegions = 1;
  checkErrors(transferErrors(matchImages(icon, screen, options), truth), 10, 0.2);
}

BOOST_FIXTURE_TEST_CASE(matches_in_one_corner_leave_the_model_uncertain, PlanarPair) {
  cv::Mat1b corner(kPairSize, uchar{0});
  corner({60, 70, 26, 26}).setTo(255);
  cv::Mat noise(kPairSize, CV_16SC3);
  cv::RNG(1).fill(noise, cv::RNG::NORMAL, cv::Scalar::all(0), cv::Scalar::all(12));
  cv::add(b, noise, b, cv::noArray(), CV_8U);
  BOOST_TEST(warningsOf(matchImages(a, b, with(Model::Homography), corner)).find("uncertain-model") !=
             std::string::npos);
}

BOOST_AUTO_TEST_SUITE_END()
