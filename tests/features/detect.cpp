#include "affmatch/features/detect.hpp"

#include <Eigen/LU>
#include <opencv2/imgproc.hpp>

#include "affmatch/evaluation/repeatability.hpp"
#include "affmatch/features/opencv_types.hpp"
#include "affmatch/geometry/overlap.hpp"
#include "scenes.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

const cv::Size kSize(320, 280);
constexpr std::array kOwnDetectors{Detector::HessianAffine, Detector::HarrisAffine, Detector::DogAffine,
                                   Detector::Mser};

DetectOptions with(Detector detector, int maxRegions = 300) {
  DetectOptions options;
  options.detectors = {detector};
  options.maxRegions = maxRegions;
  return options;
}

cv::Mat1b greyPoster() {
  cv::Mat1b grey;
  cv::cvtColor(scenes::poster(kSize, 1), grey, cv::COLOR_BGR2GRAY);
  return grey;
}

/// A Gaussian whose one-sigma contour is the ellipse.
cv::Mat1f blobImage(const Ellipse& blob) {
  cv::Mat1f image(161, 161);
  const Eigen::Matrix2d shape = blob.shapeMatrix();
  image.forEach([&](float& value, const int* at) {
    const Eigen::Vector2d offset = Eigen::Vector2d(at[1], at[0]) - blob.centre();
    value = static_cast<float>(std::exp(-offset.dot(shape * offset) / 2));
  });
  return image;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(features)

BOOST_AUTO_TEST_CASE(a_gaussian_blob_is_found_at_its_centre_with_its_shape) {
  for (const Detector detector : {Detector::HessianAffine, Detector::DogAffine}) {
    for (const Ellipse& blob :
         {Ellipse({80.3, 79.6}, 3, 3, 0), Ellipse({78.5, 81.25}, 8, 4, 0.6), Ellipse({80, 80.4}, 12, 5, 2)}) {
      BOOST_TEST_CONTEXT(toString(detector) << " " << blob.a()) {
        const Frame found = detectFeatures(blobImage(blob), with(detector)).frames.at(0);
        BOOST_TEST((found.centre - blob.centre()).norm() < 0.02 * blob.meanRadius());
        BOOST_TEST(overlapRatio(Ellipse::fromFrame(found), blob) > 0.75);
        const Ellipse shape = Ellipse::fromFrame(found);
        CHECK_NEAR(shape.a() / shape.b(), blob.a() / blob.b(), 0.1 * blob.a() / blob.b());
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(mser_gives_dark_and_bright_regions_once_with_their_moments) {
  cv::Mat1b image(240, 320, 128);
  const std::array truths{Ellipse({80, 100}, 24, 12, 0.5), Ellipse({220, 140}, 20, 14, 2)};
  cv::ellipse(image, toRotatedRect(truths[0]), 20, cv::FILLED);
  cv::ellipse(image, toRotatedRect(truths[1]), 240, cv::FILLED);
  cv::GaussianBlur(image, image, {}, 1);
  const std::vector<Ellipse> found = regionEllipses(detectFeatures(image, with(Detector::Mser)));
  BOOST_TEST(found.size() == 2);
  BOOST_TEST(overlappingPairs(found, {truths.begin(), truths.end()}, 0.8).size() == 2);
}

BOOST_AUTO_TEST_CASE(regions_and_descriptors_repeat_under_rotation_scale_and_tilt) {
  const cv::Mat1b image = greyPoster();
  const std::array<std::array<double, 3>, 7> changes{
      {{0.3, 1, 1}, {1.2, 1, 1}, {2.8, 1, 1}, {0, 0.6, 1}, {0, 1.5, 1}, {0, 1, 1.4}, {0.9, 1.2, 1.8}}};
  for (const Detector detector : kOwnDetectors) {
    const Features a = detectFeatures(image, with(detector));
    for (const auto& [angle, zoom, tilt] : changes) {
      BOOST_TEST_CONTEXT(toString(detector) << " " << angle << " " << zoom << " " << tilt) {
        const Eigen::Matrix3d change = scenes::viewChange(kSize, kSize, angle, zoom, tilt);
        const Repeatability result =
            measureRepeatability(a, detectFeatures(scenes::warped(image, change, kSize), with(detector)), change);
        BOOST_TEST(result.usual().repeatability > (tilt > 1 ? 0.4 : 0.55));
        BOOST_TEST(result.matching.value().score > (tilt > 1 ? 0.25 : 0.4));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_descriptor_does_not_depend_on_the_other_regions) {
  const cv::Mat1b image = greyPoster();
  const Features all = detectFeatures(image);
  for (const int i : {0, 17, 301}) {
    Features one;
    one.frames = {all.frames.at(i)};
    BOOST_TEST(cv::norm(withImage(one, image).descriptors, all.descriptors.row(i)) == 0);
    CHECK_NEAR(cv::norm(all.descriptors.row(i)), 512, 3);
  }
}

BOOST_AUTO_TEST_CASE(the_limit_counts_ellipses_and_none_repeats) {
  DetectOptions pooled = with(Detector::HessianAffine, 101);
  pooled.detectors.push_back(Detector::Mser);
  pooled.keypointDetectors = {cv::ORB::create()};
  BOOST_TEST(regionEllipses(detectFeatures(greyPoster(), pooled)).size() == 101);
  for (const Detector detector : kOwnDetectors) {
    const std::vector<Ellipse> ellipses = regionEllipses(detectFeatures(greyPoster(), with(detector, 100)));
    BOOST_TEST(ellipses.size() == 100);
    BOOST_TEST(overlappingPairs(ellipses, ellipses, 0.7).size() == 100);  // each with itself
  }
}

BOOST_AUTO_TEST_CASE(keypoints_become_circles_or_adapted_ellipses) {
  for (const Detector detector : {Detector::Sift, Detector::Akaze, Detector::Orb}) {
    for (const bool adapt : {false, true}) {
      DetectOptions options = with(detector, 60);
      options.adaptShape = adapt;
      std::vector<double> aspects;
      for (const Ellipse& e : regionEllipses(detectFeatures(greyPoster(), options))) aspects.push_back(e.a() / e.b());
      BOOST_TEST(aspects.size() == 60);
      BOOST_TEST((median(aspects) > 1.1) == adapt);
    }
  }
}

BOOST_AUTO_TEST_CASE(depth_channels_range_and_roi_make_no_difference) {
  const cv::Mat1b grey = greyPoster();
  const Features expected = detectFeatures(grey, with(Detector::HessianAffine));
  std::vector<cv::Mat> forms;
  const std::tuple<int, double, double> depths[] = {{CV_8S, 1, -128},    {CV_16U, 257, 0},   {CV_16U, 1, 30000},
                                                    {CV_16S, 16, -2000}, {CV_32S, 1000, -5}, {CV_16F, 1, 0},
                                                    {CV_32F, 1e-6, 0},   {CV_64F, 3, 1e10}};
  for (const auto& [depth, gain, offset] : depths) grey.convertTo(forms.emplace_back(), depth, gain, offset);
  for (const int channels : {2, 3, 4}) cv::merge(std::vector<cv::Mat>(channels, grey), forms.emplace_back());
  cv::Mat padded;
  cv::copyMakeBorder(grey, padded, 3, 4, 5, 6, cv::BORDER_CONSTANT);
  forms.push_back(padded(cv::Rect({5, 3}, kSize)));
  for (const cv::Mat& form : forms) {
    BOOST_TEST_INFO(cv::typeToString(form.type()));
    const Features found = detectFeatures(form, with(Detector::HessianAffine));
    BOOST_TEST(overlappingPairs(regionEllipses(found), regionEllipses(expected), 0.99).size() >= 297);
  }
}

BOOST_AUTO_TEST_CASE(masks_and_missing_data_hold_no_features) {
  cv::Mat1f holed;
  greyPoster().convertTo(holed, CV_32F);
  holed.colRange(0, 150).setTo(std::nan(""));
  holed(7, 200) = 1e30F;  // one wild value must not flatten the rest
  cv::Mat1w mask(kSize, ushort{0});
  mask.colRange(150, kSize.width).setTo(1);
  for (const Features& found : {detectFeatures(holed, with(Detector::HessianAffine)),
                                detectFeatures(greyPoster(), with(Detector::HessianAffine), mask)}) {
    BOOST_TEST(regionEllipses(found).size() == 300);
    for (const Frame& frame : found.frames) BOOST_TEST(frame.centre.x() >= 150);
  }
  checkFails([] { return detectFeatures(greyPoster(), {}, cv::Mat1b(3, 4)); },
             "the mask is 4x3 but its image is 320x280");
  checkFails([] { return detectFeatures(cv::Mat()); }, "empty");
}

BOOST_AUTO_TEST_CASE(opencv_types_round_trip) {
  const Ellipse ellipse({10, 20}, 8, 2, -0.5);
  BOOST_TEST(toRotatedRect(ellipse).size.width == 16);
  CHECK_NEAR(overlapRatio(toEllipse(toRotatedRect(ellipse)), ellipse), 1, 1e-6);
  const cv::KeyPoint keypoint = toKeyPoint(ellipse);
  CHECK_NEAR(keypoint.size, 8, 1e-6);
  CHECK_NEAR(keypoint.angle, 360 - 90 / kPi, 1e-4);
  CHECK_NEAR(toEllipse(keypoint).theta(), -0.5, 1e-6);
  CHECK_NEAR(toFrame(keypoint).axes.determinant(), 16, 1e-5);
}

BOOST_AUTO_TEST_SUITE_END()
