#include "affmatch/opencv/adapters.hpp"

#include <opencv2/core/eigen.hpp>
#include <opencv2/stitching.hpp>

#include "affmatch/matching/match.hpp"
#include "affmatch/opencv/stitching.hpp"
#include "base/opencv_versions.hpp"
#include "scenes.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

const cv::Size kSize(360, 280);

double cornerError(const cv::Mat& estimate, const Eigen::Matrix3d& truth) {
  Eigen::Matrix3d matrix;
  cv::cv2eigen(estimate, matrix);
  return (projected({100, 100}, matrix) - projected({100, 100}, truth)).norm();
}

}  // namespace

BOOST_AUTO_TEST_SUITE(opencv)

BOOST_AUTO_TEST_CASE(feature2d_detects_and_computes_together_or_apart) {
  const cv::Mat image = scenes::poster(kSize, 1);
  const cv::Ptr<cv::Feature2D> detector = createFeature2D();
  std::vector<cv::KeyPoint> keypoints;
  cv::Mat together;
  cv::Mat apart;
  detector->detectAndCompute(image, cv::noArray(), keypoints, together);
  BOOST_TEST(together.size() == cv::Size(detector->descriptorSize(), static_cast<int>(keypoints.size())));
  detector->detect(image, keypoints);
  detector->compute(image, keypoints, apart);
  int same = 0;
  for (int i = 0; i < together.rows; ++i) same += cv::norm(together.row(i), apart.row(i)) < 10 ? 1 : 0;
  BOOST_TEST((together.rows > 500 && same > 0.98 * together.rows));
}

BOOST_AUTO_TEST_CASE(results_work_with_find_homography_and_draw_matches) {
  const cv::Mat a = scenes::poster(kSize, 1);
  const Eigen::Matrix3d truth = scenes::viewChange(kSize, kSize, 1, 0.8);
  const cv::Mat b = scenes::warped(a, truth, kSize);
  const OpenCvMatches found = toOpenCv(matchImages(a, b));
  BOOST_TEST(cornerError(cv::findHomography(found.pointsA, found.pointsB, cv::RANSAC), truth) < 0.05);
  cv::Mat picture;
  cv::drawMatches(a, found.keypointsA, b, found.keypointsB, found.matches, picture);
  BOOST_TEST(cv::norm(picture.colRange(0, a.cols), a) > 0);
}

BOOST_AUTO_TEST_CASE(the_stitcher_builds_a_panorama) {
  const cv::Mat wall = scenes::poster({900, 400}, 1);
  std::vector<cv::Mat> views;
  for (const double pan : {-0.25, 0.0, 0.25}) {  // a camera with a focal length of 500 pixels, turning on the spot
    Eigen::Matrix3d turn;
    turn << std::cos(pan), 0, 500 * std::sin(pan), 0, 1, 0, -std::sin(pan) / 500, 0, std::cos(pan);
    views.push_back(scenes::warped(
        wall, scenes::viewChange({1, 1}, kSize, 0, 1) * turn * scenes::viewChange(wall.size(), {1, 1}, 0, 1), kSize));
  }
  const cv::Ptr<cv::Stitcher> stitcher = cv::Stitcher::create();
  stitcher->setFeaturesFinder(createStitchingFinder());
  stitcher->setFeaturesMatcher(createStitchingMatcher());
  cv::Mat panorama;
  BOOST_REQUIRE(stitcher->stitch(views, panorama) == cv::Stitcher::OK);
  BOOST_TEST(stitcher->component().size() == 3);
  CHECK_NEAR(stitcher->cameras().at(0).focal, 500, 15);
  CHECK_NEAR(panorama.cols, 500 * (0.5 + 2 * std::atan(0.36)), 10);
}

// Not through cv::Stitcher, which drops drawn views as duplicates when nearly all their matches are right.
BOOST_AUTO_TEST_CASE(the_stitchers_own_matcher_takes_either_finder) {
  const cv::Mat a = scenes::poster(kSize, 1);
  const std::vector<cv::Mat> views{a, scenes::warped(a, scenes::viewChange(kSize, kSize, 0.5, 0.9), kSize)};
  for (const cv::Ptr<cv::Feature2D>& finder : {createStitchingFinder(), createFeature2D()}) {
    std::vector<cv::detail::ImageFeatures> features;
    cv::detail::computeImageFeatures(finder, views, features);
    BOOST_TEST(features[0].descriptors.type() == CV_32F);
    cv::detail::MatchesInfo found;
    cv::detail::BestOf2NearestMatcher()(features[0], features[1], found);
    BOOST_TEST(found.num_inliers > 300);
    BOOST_TEST(cornerError(found.H, scenes::viewChange({1, 1}, {1, 1}, 0.5, 0.9)) < 1);
  }
}

BOOST_AUTO_TEST_SUITE_END()
