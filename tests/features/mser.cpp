#include <opencv2/imgproc.hpp>

#include "affmatch/features/detect.hpp"
#include "affmatch/geometry/overlap.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

BOOST_AUTO_TEST_SUITE(features)

BOOST_AUTO_TEST_CASE(every_plain_shape_gives_its_ellipse) {
  cv::Mat1b image(400, 700, 230);
  std::vector<Ellipse> expected;
  // A uniform rectangle has the moments of an ellipse with 1 / sqrt(3) of its sides as radii.
  const auto addBox = [&](const cv::Rect& box, int grey, double spread = 1) {
    image(box) = grey;
    expected.emplace_back(Eigen::Vector2d(box.x + (box.width - 1) / 2.0, box.y + (box.height - 1) / 2.0),
                          spread * box.width / std::sqrt(3), spread * box.height / std::sqrt(3), 0);
  };
  for (const int radius : {110, 80, 55, 30, 12}) {
    cv::circle(image, {130, 130}, radius, 20 + 1.5 * radius, cv::FILLED);
    expected.emplace_back(Eigen::Vector2d(130, 130), radius, radius, 0);
  }
  addBox({320, 50, 120, 120}, 40, std::sqrt(1.25));
  addBox({350, 80, 60, 60}, 230);
  addBox({520, 80, 70, 70}, 150);
  for (int width = 3; width <= 6; ++width) addBox({150 + 40 * width, 200 + 24 * width, 160, width}, 30 * width);

  DetectOptions options;
  options.detectors = {Detector::Mser};
  for (const cv::Mat& form : {cv::Mat(image), cv::Mat(~image)}) {
    const std::vector<Ellipse> found = regionEllipses(detectFeatures(form, options));
    for (const Ellipse& shape : expected) {
      const auto fits = [&](const Ellipse& region) { return overlapRatio(region, shape) > 0.75; };
      BOOST_TEST(std::count_if(found.begin(), found.end(), fits) == 1,
                 "the shape at " << shape.centre().transpose() << " of radius " << shape.a());
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
