#include "affmatch/matching/estimate.hpp"

#include "affmatch/io/results.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

/// Matches of which every third is an outlier.
struct PointMatches {
  std::vector<Eigen::Vector2d> a, b;
  EstimateOptions options;
  Random random{1};
  Eigen::Matrix3d camera = (Eigen::Matrix3d() << 800, 0, 400, 0, 800, 400, 0, 0, 1).finished();
  Eigen::Matrix3d rotation = Eigen::AngleAxisd(0.2, Eigen::Vector3d::UnitY()).matrix();
  Eigen::Vector3d translation{-2, 0.3, 0.5};

  template <class Map>
  void draw(int count, double noise, const Map& map) {
    a.clear();
    b.clear();
    const Eigen::Vector2d middle(400, 400);
    for (int i = 0; i < count; ++i) {
      a.emplace_back(middle + random.point(380));
      b.emplace_back(i % 3 == 2 ? Eigen::Vector2d(middle + random.point(380))
                                : Eigen::Vector2d(map(a.back()) + random.point(noise)));
    }
  }

  void drawScene(double relief) {
    draw(450, 0.5, [&](const Eigen::Vector2d& pixel) {
      const double depth = 10 + relief * std::sin(pixel.x() / 120) * std::cos(pixel.y() / 150);
      return (camera * (rotation * (depth * camera.inverse() * pixel.homogeneous()) + translation))
          .hnormalized()
          .eval();
    });
  }

  /// The share of the rows that the mask classifies correctly.
  static double maskAccuracy(const MatchResult& result) {
    double right = 0;
    for (std::size_t i = 0; i < result.inliers.size(); ++i) right += result.inliers[i] == (i % 3 != 2) ? 1 : 0;
    return right / static_cast<double>(result.inliers.size());
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_FIXTURE_TEST_CASE(every_planar_model_is_estimated_with_a_mask_in_the_callers_order, PointMatches) {
  const cv::Size size(800, 800);
  Eigen::Matrix3d perspective = scenes::viewChange(size, size, 0.4, 0.9, 1.3);
  perspective(2, 0) = 2e-4;
  for (const auto& [model, matrix] : {std::pair(Model::Translation, moved(31.5, -12)),
                                      {Model::Rigid, scenes::viewChange(size, size, 1, 1)},
                                      {Model::Similarity, scenes::viewChange(size, size, -2, 0.6)},
                                      {Model::Affine, scenes::viewChange(size, size, 0.4, 0.9, 1.5)},
                                      {Model::Homography, perspective}}) {
    BOOST_TEST_CONTEXT(toString(model)) {
      const Eigen::Matrix3d truth = matrix;
      draw(300, 0.7, [&](const Eigen::Vector2d& point) { return projected(point, truth); });
      options.model = model;
      const MatchResult result = estimateModel(a, b, options);
      BOOST_TEST((projected({100, 700}, result.model.value().matrix) - projected({100, 700}, truth)).norm() < 0.5);
      BOOST_TEST(maskAccuracy(result) > 0.99);
      BOOST_TEST(warningsOf(result) == "");
      for (const Match& match : result.matches)
        BOOST_CHECK(match.a.centre == a.at(match.given) && match.b.centre == b.at(match.given));
    }
  }
}

BOOST_FIXTURE_TEST_CASE(a_pose_is_estimated_and_a_plane_is_degenerate, PointMatches) {
  drawScene(2);
  options.model = Model::Essential;
  options.intrinsicsA = camera;
  const MatchResult result = estimateModel(a, b, options);
  BOOST_TEST((result.model.value().pose.value().translation - translation.normalized()).norm() < 0.02);
  BOOST_TEST(maskAccuracy(result) > 0.98);
  BOOST_TEST(warningsOf(result) == "");
  drawScene(0);
  options = {};
  options.model = Model::Fundamental;
  const MatchResult flat = estimateModel(a, b, options);
  BOOST_TEST(warningsOf(flat).find("planar") != std::string::npos);
}

BOOST_FIXTURE_TEST_CASE(a_plane_that_is_approached_has_a_second_pose, PointMatches) {
  rotation = Eigen::AngleAxisd(0.05, Eigen::Vector3d::UnitY()).matrix();
  translation = {-1, 0, -1.5};
  drawScene(0);
  options.model = Model::Essential;
  options.intrinsicsA = camera;
  const MatchResult result = estimateModel(a, b, options);
  BOOST_REQUIRE_EQUAL(result.alternatives.size(), 1);
  const auto errorOf = [&](const std::optional<FittedModel>& model) {
    return (model.value().pose.value().translation - translation.normalized()).norm();
  };
  BOOST_TEST(std::min(errorOf(result.model), errorOf(result.alternatives[0].model)) < 0.05);
  BOOST_TEST(warningsOf(result).find("planar") != std::string::npos);
}

BOOST_FIXTURE_TEST_CASE(four_corners_give_a_homography_and_random_matches_none, PointMatches) {
  const MatchResult corners =
      estimateModel({{0, 0}, {100, 0}, {100, 80}, {0, 80}}, {{5, 9}, {120, 0}, {110, 99}, {0, 80}});
  BOOST_TEST((projected({100, 80}, corners.model.value().matrix) - Eigen::Vector2d(110, 99)).norm() < 1e-3);
  BOOST_TEST(warningsOf(corners).find("weak-evidence") != std::string::npos);
  for (const Model model : {Model::Translation, Model::Homography, Model::Fundamental}) {
    options.model = model;
    for (const int count : {0, 3, 200}) {
      draw(count, 380, [](const Eigen::Vector2d& /*point*/) { return Eigen::Vector2d(400, 400); });
      const MatchResult result = estimateModel(a, b, options);
      BOOST_TEST((!result.model && result.inliers == std::vector<bool>(count) && result.warnings.size() == 1));
    }
  }
  checkFails([] { estimateModel({{0, 0}}, {}); }, "1 points in A, but 0 in B");
}

BOOST_FIXTURE_TEST_CASE(frames_scores_or_an_initial_model_find_rare_inliers, PointMatches) {
  const Eigen::Matrix3d truth = scenes::viewChange({800, 800}, {800, 800}, 0.4, 0.9);
  EstimateOptions framed, scored, started;
  started.initial = moved(2, 1) * truth;
  for (int i = 0; i < 2000; ++i) {
    const bool inlier = i % 50 == 0;
    a.emplace_back(Eigen::Vector2d(400, 400) + random.point(inlier ? 130 : 380));
    b.push_back(inlier ? projected(a.back(), truth) : Eigen::Vector2d(Eigen::Vector2d(400, 400) + random.point(380)));
    framed.axesA.emplace_back(4 * Eigen::Rotation2Dd(random.uniform(0, 6)).matrix());
    framed.axesB.emplace_back(
        (inlier ? truth.topLeftCorner<2, 2>() : Eigen::Rotation2Dd(random.uniform(0, 6)).matrix()) *
        framed.axesA.back());
    scored.scores.push_back(random.uniform(0, 1) + (inlier ? 0.97 : 0));
  }
  for (const EstimateOptions& aid : {framed, scored, started}) {
    const MatchResult result = estimateModel(a, b, aid);
    BOOST_TEST((projected({400, 400}, result.model.value().matrix) - projected({400, 400}, truth)).norm() < 0.2);
  }
}

BOOST_FIXTURE_TEST_CASE(the_seed_decides_an_estimate_and_the_threads_do_not, PointMatches) {
  drawScene(2);
  options.model = Model::Fundamental;
  const std::string expected = toJson(estimateModel(a, b, options));
  options.threads = 1;
  BOOST_CHECK(toJson(estimateModel(a, b, options)) == expected);
  options.seed = 7;
  BOOST_CHECK(toJson(estimateModel(a, b, options)) != expected);
}

BOOST_AUTO_TEST_SUITE_END()
