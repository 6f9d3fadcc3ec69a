// What a pose gives: points, normals, and focal lengths.
#include <opencv2/core.hpp>

#include "depth.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

/// Two walls that meet in a corner, and a board before them.
struct Corner {
  scenes::Boards boards{{scenes::poster({500, 600}, 1), {-3.5, -2.5, 4.5}, {3.5, 0, 2}, {0, 5, 0}},
                        {scenes::poster({500, 600}, 2), {0, -2.5, 6.5}, {3.5, 0, -2}, {0, 5, 0}},
                        {scenes::poster({200, 160}, 3), {-0.9, -0.2, 4.2}, {1.3, 0, 0}, {0, 1, -0.4}}};
  scenes::Viewpoint first{{560, 420}, 520}, second{{560, 420}, 520, {1.4, -0.5, 0.9}, {0, 0.6, 5.5}};
  MatchOptions options = with(Model::Essential);

  MatchResult match() const {
    return matchImages(scenes::photograph(boards, first), scenes::photograph(boards, second), options);
  }

  /// The distances from the nearest board's plane, and the degrees between the two normals.
  std::array<std::vector<double>, 2> errorsOfPoints(const MatchResult& result) const {
    std::array<std::vector<double>, 2> errors;
    for (const Match& one : result.matches) {
      const ScenePoint point = one.point.value();
      std::pair<double, double> nearest{INFINITY, 0};
      for (const scenes::Board& board : boards) {
        const Eigen::Vector3d normal = board.down.cross(board.across).normalized();
        nearest = std::min(nearest, {std::abs(normal.dot(second.position.norm() * point.position - board.corner)),
                                     180 / kPi * std::acos(std::min(1.0, normal.dot(point.normal)))});
      }
      errors[0].push_back(nearest.first);
      errors[1].push_back(nearest.second);
    }
    return errors;
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_FIXTURE_TEST_CASE(points_lie_on_their_planes_and_have_their_normals, Corner) {
  options.intrinsicsA = first.matrix();
  auto [distances, degrees] = errorsOfPoints(match());
  BOOST_TEST(distances.size() > 2000);
  BOOST_TEST(median(distances) < 0.01);
  BOOST_TEST(median(degrees) < 1.5);
  std::sort(degrees.begin(), degrees.end());
  BOOST_TEST(degrees[degrees.size() * 95 / 100] < 8);  // also beside the depth edges
  BOOST_TEST_MESSAGE("normals: median " << median(degrees) << ", 95% " << degrees[degrees.size() * 95 / 100]);
}

BOOST_FIXTURE_TEST_CASE(a_mirrored_view_gives_the_same_points, Corner) {
  cv::Mat mirrored;
  cv::flip(scenes::photograph(boards, second), mirrored, 1);
  options.intrinsicsA = first.matrix();
  options.mirror = true;
  const auto [distances, degrees] = errorsOfPoints(matchImages(scenes::photograph(boards, first), mirrored, options));
  BOOST_TEST(median(distances) < 0.01);
  BOOST_TEST(median(degrees) < 1.5);
}

BOOST_FIXTURE_TEST_CASE(the_matches_give_one_focal_length_or_two, Corner) {
  for (const double focalB : {520, 800}) {
    second.focalLength = focalB;
    const MatchResult result = match();
    const EstimatedIntrinsics found = result.model.value().intrinsics.value();
    CHECK_NEAR(found.a(0, 0) / 520, 1, std::min(0.05, 3 * found.uncertainty));
    CHECK_NEAR(found.b(0, 0) / focalB, 1, std::min(0.05, 3 * found.uncertainty));
    BOOST_TEST((focalB != 520 || result.warnings.empty()), warningsOf(result));
    BOOST_TEST(median(errorsOfPoints(result)[1]) < 3);
  }
}

BOOST_FIXTURE_TEST_CASE(a_turntable_does_not_fix_the_focal_length, Corner) {
  second.target = {0, 0, 5.5};
  second.position = second.target - Eigen::AngleAxisd(0.25, Eigen::Vector3d::UnitY()) * second.target;
  BOOST_TEST(warningsOf(match()).find("uncertain-focal-length") != std::string::npos);
}

BOOST_AUTO_TEST_SUITE_END()
