// transfer and match between frames that have hardly moved.
#include <opencv2/imgproc.hpp>

#include "affmatch/matching/transfer.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

constexpr int kDotPeriod = 20;  // pixels

cv::Mat dotLattice(const Eigen::Vector2d& shift) {
  cv::Mat1b image(kPairSize);
  const auto fromDot = [](double coordinate) { return std::remainder(coordinate, kDotPeriod); };
  for (int y = 0; y < image.rows; ++y) {
    for (int x = 0; x < image.cols; ++x)
      image(y, x) =
          cvRound(220 - 180 * std::exp(-std::pow(std::hypot(fromDot(x - shift.x()), fromDot(y - shift.y())) / 4, 2)));
  }
  return image;
}

std::vector<Eigen::Vector2d> innerDots() {
  std::vector<Eigen::Vector2d> dots;
  for (int y = 2 * kDotPeriod; y < kPairSize.height - kDotPeriod; y += kDotPeriod) {
    for (int x = 2 * kDotPeriod; x < kPairSize.width - kDotPeriod; x += kDotPeriod) dots.emplace_back(x, y);
  }
  return dots;
}

double shareMovedBy(const TransferResult& result, const Eigen::Vector2d& shift) {
  const auto count = std::count_if(result.points.begin(), result.points.end(), [&](const TransferredPoint& point) {
    return point.b && (*point.b - point.a - shift).norm() < 0.3;
  });
  return static_cast<double>(count) / static_cast<double>(result.points.size());
}

/// Two sharp frames, half a pixel apart along both axes.
struct HalfPixelPair {
  cv::Mat a, b;

  HalfPixelPair() {
    const cv::Mat scene = scenes::poster(kPairSize * 2 + cv::Size(1, 1), 3);
    cv::resize(scene({{1, 1}, kPairSize * 2}), a, kPairSize, 0, 0, cv::INTER_AREA);
    cv::resize(scene({{0, 0}, kPairSize * 2}), b, kPairSize, 0, 0, cv::INTER_AREA);
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_AUTO_TEST_CASE(on_a_lattice_the_smallest_motion_wins) {
  for (const Eigen::Vector2d& shift : {Eigen::Vector2d(0, 0), {0.4, -0.3}, {-3.2, 2.1}, {7.5, -6}}) {
    const TransferResult result = transferPoints(dotLattice({0, 0}), dotLattice(shift), innerDots());
    BOOST_TEST(shareMovedBy(result, shift) == 1);
    BOOST_TEST(warningsOf(result.matches) == "");
  }
}

BOOST_AUTO_TEST_CASE(half_a_period_is_a_tie) {
  const TransferResult result = transferPoints(dotLattice({0, 0}), dotLattice({kDotPeriod / 2, 2}), innerDots());
  BOOST_TEST(warningsOf(result.matches) == "ambiguous");
  BOOST_TEST(result.matches.confidence <= 0.5);
}

BOOST_AUTO_TEST_CASE(what_surrounds_a_lattice_overrules_the_smallest_motion) {
  cv::Mat scene;
  cv::cvtColor(scenes::poster(kPairSize, 1), scene, cv::COLOR_BGR2GRAY);
  dotLattice({0, 0}).rowRange(70, kPairSize.height).copyTo(scene.rowRange(70, kPairSize.height));
  const TransferResult result = transferPoints(scene.colRange(14, 360), scene.colRange(0, 346), innerDots());
  BOOST_TEST(shareMovedBy(result, {14, 0}) > 0.85);
  BOOST_TEST(shareMovedBy(result, {14 - kDotPeriod, 0}) == 0);
}

BOOST_FIXTURE_TEST_CASE(resampling_is_not_taken_for_a_depth_edge, HalfPixelPair) {
  const MatchResult planar = matchImages(a, b, with(Model::Translation)), free = matchImages(a, b);
  BOOST_TEST(free.matches.size() > 0.9 * planar.matches.size());
  std::vector<Eigen::Vector2d> points;
  points.reserve(planar.matches.size());
  for (const Match& match : planar.matches) points.push_back(match.a.centre);
  BOOST_TEST(shareMovedBy(transferPoints(a, b, points), {0.5, 0.5}) > 0.95);
}

BOOST_FIXTURE_TEST_CASE(a_transfer_can_be_stopped_among_its_points, HalfPixelPair) {
  const std::vector<Eigen::Vector2d> many(5000, {100, 100});
  TransferOptions options;
  std::vector<std::string> stages;
  options.matching.progress = [&](const std::string& stage, double /*done*/) {
    stages.push_back(stage);
    return std::count(stages.begin(), stages.end(), "points") < 3;
  };
  BOOST_CHECK_THROW(transferPoints(a, b, many, options), Cancelled);
  BOOST_TEST(std::count(stages.begin(), stages.end(), "done") == 0);

  options.matching = {};
  options.matching.timeLimit = 1e-9;
  const TransferResult late = transferPoints(a, b, many, options);
  BOOST_TEST(warningsOf(late.matches).find("cut-short") != std::string::npos);
  BOOST_TEST(toString(late.points.back().status) == "not-found");
}

BOOST_AUTO_TEST_SUITE_END()
