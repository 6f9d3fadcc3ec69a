#include <opencv2/imgproc.hpp>

#include "imaging/block_matching.hpp"
#include "imaging/global_search.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::detail;

BOOST_AUTO_TEST_SUITE(imaging)

BOOST_AUTO_TEST_CASE(patches_align_to_a_known_shift_and_blocks_find_it_in_a_negative) {
  const cv::Mat image = scenes::poster({200, 160}, 1),
                other = scenes::warped(image, test::moved(1.25, -0.75), image.size());
  const GreyImage grey = toGreyImage(image), negative = toGreyImage(~other);
  const Pyramid a(grey.pixels), b(toGreyImage(other).pixels), inverse(negative.pixels);
  const Placement guess{{100, 80}, Eigen::Matrix2d::Identity()};
  const Eigen::Vector2d truth(101.25, 79.25);
  std::vector<double> errors;
  for (int x = 20; x < 180; x += 10) {
    const Placement start{{x, 80}, Eigen::Matrix2d::Identity()};
    if (const auto aligned = alignPatches(a, b, start.point, start, 1))
      errors.push_back((aligned->placement.point - start.point - (truth - guess.point)).norm());
  }
  test::checkErrors(errors, 10, 0.15);
  for (const bool pooled : {false, true})
    BOOST_TEST(
        (matchStructure({grey, a}, {negative, inverse}, guess.point, guess, 1, pooled).value().point - truth).norm() <
        0.3);
  BOOST_TEST(
      (likelyShifts(a, b, 1, [](const Eigen::Vector2d&) { return true; }).at(0).offset - (truth - guess.point)).norm() <
      1);
}

BOOST_AUTO_TEST_CASE(a_paraboloid_gives_its_peak_and_a_ridge_none) {
  const auto around = [](double across) {
    return Eigen::Array33f::NullaryExpr([=](Eigen::Index y, Eigen::Index x) {
             return static_cast<float>(1 - std::pow(static_cast<double>(x) - 1.25, 2) -
                                       across * std::pow(static_cast<double>(y) - 0.5, 2));
           })
        .eval();
  };
  BOOST_TEST((fitPeak(around(2)).value().offset - Eigen::Vector2d(0.25, -0.5)).norm() < 1e-6);
  BOOST_TEST(!fitPeak(around(0)));
}

BOOST_AUTO_TEST_CASE(a_centre_beside_a_bold_edge_does_not_agree_where_only_the_edge_does) {
  const auto view = [](int seed) {
    cv::Mat image = scenes::poster({80, 80}, seed) * 0.15;
    image.colRange(44, 80).setTo(cv::Scalar::all(250));
    return Pyramid(toGreyImage(image).pixels);
  };
  const Placement place{{40, 40}, Eigen::Matrix2d::Identity()};
  BOOST_TEST(centreMismatch(view(1), view(1), place.point, place, 1) < 0.01);
  BOOST_TEST(centreMismatch(view(1), view(2), place.point, place, 1) > 0.3);
}

BOOST_AUTO_TEST_CASE(many_bright_pixels_do_not_flatten_a_dim_image) {
  cv::Mat1w dim;
  cv::extractChannel(cv::Mat3w(scenes::poster({200, 160}, 1)), dim, 1);
  const double clean = cv::mean(toGreyImage(dim).pixels)[0];
  cv::RNG random(1);
  for (std::size_t i = 0; i < dim.total() / 100; ++i) dim(static_cast<int>(random(dim.total()))) = 60000;
  CHECK_NEAR(cv::mean(toGreyImage(dim).pixels)[0] / clean, 1, 0.2);
}

BOOST_AUTO_TEST_SUITE_END()
