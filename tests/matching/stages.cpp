#include "affmatch/matching/stages.hpp"

#include <Eigen/Geometry>
#include <opencv2/core.hpp>

#include "affmatch/matching/match.hpp"
#include "matching/src/nearest_neighbours.hpp"
#include "scenes.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

void checkAgainstBruteForce(const detail::NeighbourTable& table, const cv::Mat& own, const cv::Mat& other) {
  for (int i = 0; i < own.rows; ++i) {
    std::vector<detail::Neighbour> all(table.k());
    for (int j = 0; j < other.rows; ++j)
      all.push_back({cvRound(cv::norm(own.row(i), other.row(j), cv::NORM_L2SQR)), j});
    std::sort(all.begin(), all.end());
    for (int k = 0; k < table.k(); ++k)
      BOOST_REQUIRE(table[i][k].index == all[k].index && table[i][k].distance == all[k].distance);
  }
}

/// Two cameras before a wall, with one point in twenty off it, and one match in ten wrong.
struct WallScene {
  Eigen::Matrix3d camera = (Eigen::Matrix3d() << 900, 0, 500, 0, 900, 400, 0, 0, 1).finished();
  Eigen::Matrix3d rotation = Eigen::AngleAxisd(0.3, Eigen::Vector3d(0.1, 1, 0.05).normalized()).toRotationMatrix();
  Eigen::Vector3d translation = Eigen::Vector3d(-3, 0.2, 0.6);
  std::vector<Match> matches;

  WallScene() {
    Random random(1);
    for (int i = 0; i < 2000; ++i) {
      Eigen::Vector3d point = 10 * random.point(0.4).homogeneous();
      if (i % 20 == 0) point.z() -= random.uniform(1, 3);
      Match& match = matches.emplace_back();
      match.a.centre = (camera * point).hnormalized();
      match.b.centre =
          (camera * (rotation * point + translation)).hnormalized() + random.point(i % 10 == 1 ? 200 : 0.3);
    }
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_AUTO_TEST_CASE(nearest_neighbours_are_exact_in_both_directions) {
  for (const auto& [rowsA, rowsB, length, levels] :
       {std::tuple(301, 205, 128, 256), {130, 2, 5, 256}, {250, 99, 3, 2}}) {
    cv::Mat1b a(rowsA, length);
    cv::Mat1b b(rowsB, length);
    cv::RNG(1).fill(a, cv::RNG::UNIFORM, 0, levels);
    cv::RNG(2).fill(b, cv::RNG::UNIFORM, 0, levels);
    const detail::NearestNeighbours found = detail::findNearestNeighbours(a, b, 4);
    checkAgainstBruteForce(found.ofA, a, b);
    checkAgainstBruteForce(found.ofB, b, a);
  }
}

BOOST_AUTO_TEST_CASE(more_than_262144_float_descriptors_are_searched) {
  cv::Mat1f many(270000, 8);
  cv::RNG(1).fill(many, cv::RNG::NORMAL, 0, 1e-3);
  BOOST_TEST(detail::findNearestNeighbours(many.row(269999), many, 2).ofA[0][0].index == 269999);
}

BOOST_AUTO_TEST_CASE(the_overlap_decides_whether_a_match_agrees) {
  Random random(2);
  const Affinity affinity{(Eigen::Matrix2d() << 0.9, -0.5, 0.3, 1.4).finished(), {20, 30}};
  Features a;
  Features b;
  std::vector<Candidate> candidates;
  for (int i = 0; i < 400; ++i) {
    b.frames.push_back(transformed(a.frames.emplace_back(random.ellipse(300).frame()), affinity));
    if (i % 10 == 9) b.frames.back().axes *= 2;  // the right place and direction, but a Jaccard index of 1/4
    candidates.push_back({i, i, 0.5F});
    candidates.push_back({i, (i + 7) % 400, 1.1F});
  }
  const auto countInFirstRegion = [&](double minOverlap) {
    MatchOptions options;
    options.minOverlap = minOverlap;
    const std::vector<Match> matches = propagateMatches(a, b, candidates, options);
    return std::count_if(matches.begin(), matches.end(),
                         [](const Match& m) { return m.region == 0 && m.featureA == m.featureB; });
  };
  CHECK_NEAR(countInFirstRegion(0.4), 357, 3);  // a few lie on top of another
  CHECK_NEAR(countInFirstRegion(0), 397, 3);
  checkFails([&] { return propagateMatches(a, b, {{400, 0, 1}}); }, "does not exist");
}

BOOST_AUTO_TEST_CASE(the_stages_one_by_one_give_what_the_pipeline_does) {
  const cv::Size size(300, 240);
  const cv::Mat image = scenes::poster(size, 1);
  const Features a = detectFeatures(image);
  const Features b = detectFeatures(scenes::warped(image, scenes::viewChange(size, size, 2, 1.1), size));
  const std::vector<Match> matches = verifyMatches(a, b, propagateMatches(a, b, findCandidates(a, b)));
  BOOST_TEST(matches.size() > 1000);
  BOOST_TEST(matches.size() == matchFeatures(a, b).matches.size());
  for (const int count : {0, 1}) {
    Features few = a;
    few.frames.resize(count);
    few.responses.clear();
    few.descriptors = a.descriptors.rowRange(0, count);
    few.pixels.reset();
    BOOST_TEST(matchFeatures(few, b).matches.empty());
    BOOST_TEST(matchFeatures(b, few).matches.empty());
  }
}

BOOST_FIXTURE_TEST_CASE(a_fundamental_matrix_survives_a_dominant_plane, WallScene) {
  MatchOptions options;
  options.model = Model::Fundamental;
  const Eigen::Matrix3d essential = camera.transpose() * fitModel(matches, options).value().matrix * camera;
  CHECK_NEAR(static_cast<double>(matches.size()), 1800, 5);
  BOOST_TEST((translation.normalized().transpose() * essential).norm() < 0.005 * essential.norm());
}

BOOST_FIXTURE_TEST_CASE(intrinsics_give_the_relative_pose, WallScene) {
  MatchOptions options;
  options.model = Model::Essential;
  checkFails([&] { return fitModel(matches, options); }, "needs the intrinsics");
  options.intrinsicsA = camera;
  const RelativePose pose = fitModel(matches, options).value().pose.value();
  BOOST_TEST((pose.rotation - rotation).norm() < 0.002);
  BOOST_TEST((pose.translation - translation.normalized()).norm() < 0.003);
}

BOOST_AUTO_TEST_SUITE_END()
