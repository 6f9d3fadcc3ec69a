#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

double meanDistance(const Eigen::Matrix3d& first, const Eigen::Matrix3d& second, const std::vector<Match>& matches) {
  double sum = 0;
  for (const Match& match : matches)
    sum += (projected(match.a.centre, first) - projected(match.a.centre, second)).norm();
  return sum / static_cast<double>(matches.size());
}

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_AUTO_TEST_CASE(a_model_that_is_too_simple_is_returned_with_the_one_that_fits) {
  struct Case {
    Model asked;
    double radians, zoom, tilt;
    Model needed;
  };
  const cv::Mat a = scenes::poster(kPairSize, 1);
  for (const Case& one :
       {Case{Model::Translation, 0.04, 1, 1, Model::Rigid}, Case{Model::Translation, 1, 1, 1, Model::Rigid},
        Case{Model::Rigid, 0.3, 1.05, 1, Model::Similarity}, Case{Model::Similarity, 0.3, 1, 1.15, Model::Affine}}) {
    const Eigen::Matrix3d truth = scenes::viewChange(kPairSize, kPairSize, one.radians, one.zoom, one.tilt);
    const cv::Mat b = scenes::warped(a, truth, kPairSize);
    const MatchResult result = matchImages(a, b, with(one.asked));
    const FittedModel model = result.model.value();
    BOOST_TEST(warningsOf(result).find("model-too-simple") != std::string::npos);
    BOOST_CHECK(model.kind == one.asked && model.needed == one.needed);
    BOOST_TEST(model.uncertainty > 0.8 * meanDistance(model.matrix, truth, result.matches));
    checkErrors(transferErrors(result, truth), 200, 0.3);
    BOOST_TEST(warningsOf(matchImages(a, b, with(one.needed))) == "");
  }
}

BOOST_AUTO_TEST_CASE(a_smooth_disc_that_only_shifts_needs_no_other_model) {
  cv::Mat1f disc(kPairSize, 10.0F);
  cv::circle(disc, {150, 120}, 50, 180, cv::FILLED);
  for (const int row : {95, 118, 140}) disc.rowRange(row, row + 7) *= 0.75;
  cv::GaussianBlur(disc, disc, {}, 2.5);
  cv::Mat a;
  disc.convertTo(a, CV_8U);
  const MatchResult result = matchImages(a, scenes::warped(a, moved(34.5, 7), kPairSize), with(Model::Translation));
  BOOST_TEST(warningsOf(result).find("model-too-simple") == std::string::npos);
  checkErrors(transferErrors(result, moved(34.5, 7)), 50, 0.5, 0.8);
}

BOOST_AUTO_TEST_CASE(a_homography_says_where_it_holds) {
  const cv::Mat a = scenes::poster(kPairSize, 1);
  cv::Mat b = scenes::warped(a, moved(-12, 5), kPairSize);
  const cv::Rect right(250, 0, kPairSize.width - 250, kPairSize.height);
  scenes::warped(a, moved(6, -14), kPairSize)(right).copyTo(b(right));
  const MatchResult result = matchImages(a, b, with(Model::Homography));
  BOOST_REQUIRE(!result.outlineA.empty());
  for (const Eigen::Vector2d& corner : result.outlineA) BOOST_TEST(corner.x() < 266);
  BOOST_TEST(result.inlierRatio.value() < 0.9);
}

BOOST_AUTO_TEST_SUITE_END()
