#include <opencv2/imgproc.hpp>

#include "depth.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

/// A camera at the origin, and another, before a wall and a box that stands in front of it.
struct Room {
  cv::Size size{480, 360};
  Camera camera{(Eigen::Matrix3d() << 420, 0, 239.5, 0, 420, 179.5, 0, 0, 1).finished()};
  Eigen::Matrix3d rotation = Eigen::AngleAxisd(0.25, Eigen::Vector3d(0.1, 1, 0.1).normalized()).matrix();
  Eigen::Vector3d translation{-1, 0.1, 0.2};
  bool box = true;

  cv::Mat view(const Eigen::Matrix3d& turn, const Eigen::Vector3d& shift) const {
    cv::Mat image(size, CV_8UC3, cv::Scalar::all(128));
    const auto paint = [&](cv::Size poster, int seed, double pixel, double depth) {
      const Eigen::Matrix3d toScene =
          (Eigen::Matrix3d() << pixel, 0, -pixel * poster.width / 2, 0, pixel, -pixel * poster.height / 2, 0, 0, depth)
              .finished();
      scenes::paint(scenes::poster(poster, seed),
                    camera.matrix * (turn * toScene + shift * Eigen::RowVector3d::UnitZ()), image);
    };
    paint({800, 600}, 1, 0.012, 5);
    if (box) paint({200, 160}, 2, 0.008, 3.3);
    return scenes::bent(image, [&](double x, double y) { return undistorted(Eigen::Vector2d(x, y), camera); });
  }

  MatchResult match(Model model) const {
    MatchOptions options = with(model);
    if (model == Model::Essential)
      std::tie(options.intrinsicsA, options.distortionA) = std::pair(camera.matrix, camera.distortion);
    return matchImages(view(Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero()), view(rotation, translation),
                       options);
  }

  double rotationError(const RelativePose& pose) const {
    return Eigen::AngleAxisd(pose.rotation * rotation.transpose()).angle() * 180 / kPi;
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_FIXTURE_TEST_CASE(a_pose_holds_through_each_kind_of_lens, Room) {
  for (const Distortion& lens :
       {Distortion(), Distortion{{-0.22, 0.05, 0.002, -0.001}}, Distortion{{0.02, -0.01}, true}}) {
    camera.distortion = lens;
    const MatchResult result = match(Model::Essential);
    const RelativePose pose = result.model.value().pose.value();
    BOOST_TEST(warningsOf(result) == "");
    BOOST_CHECK(result.model.value().configuration == Configuration::General);
    BOOST_TEST(rotationError(pose) < std::min(0.1, 3 * pose.rotationUncertainty));
    BOOST_TEST((pose.translation - translation.normalized()).norm() < 0.005);
  }
}

BOOST_FIXTURE_TEST_CASE(a_distortion_that_the_calibration_omits_does_not_bias_the_pose, Room) {
  MatchOptions options = with(Model::Essential);
  options.intrinsicsA = camera.matrix;
  for (const double k1 : {-0.08, -0.2}) {
    camera.distortion.coefficients[0] = k1;
    const FittedModel model =
        matchImages(view(Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero()), view(rotation, translation), options)
            .model.value();
    BOOST_TEST(model.lens.has_value());
    BOOST_TEST(rotationError(model.pose.value()) < std::min(0.3, 3 * model.pose.value().rotationUncertainty));
  }
}

BOOST_FIXTURE_TEST_CASE(a_plane_that_is_approached_has_a_warning_and_its_other_pose, Room) {
  box = false;
  rotation = Eigen::AngleAxisd(0.05, Eigen::Vector3d::UnitY()).matrix();
  translation = {-0.5, 0, -0.8};
  const MatchResult result = match(Model::Essential);
  BOOST_TEST(warningsOf(result) == "planar");
  BOOST_REQUIRE_EQUAL(result.alternatives.size(), 1);
  BOOST_TEST(std::min(rotationError(result.model.value().pose.value()),
                      rotationError(result.alternatives[0].model.value().pose.value())) < 0.3);
}

BOOST_FIXTURE_TEST_CASE(a_turn_on_the_spot_has_no_baseline, Room) {
  translation.setZero();
  const MatchResult result = match(Model::Essential);
  BOOST_TEST(warningsOf(result) == "panoramic");
  BOOST_TEST(result.model.value().pose.value().translation.norm() == 0);
  BOOST_TEST(rotationError(result.model.value().pose.value()) < 0.05);
}

BOOST_FIXTURE_TEST_CASE(one_plane_gives_a_pose_but_no_fundamental_matrix, Room) {
  box = false;
  const FittedModel model = match(Model::Essential).model.value();
  BOOST_CHECK(model.configuration == Configuration::Planar);
  BOOST_TEST(rotationError(model.pose.value()) < 0.3);
  BOOST_TEST(warningsOf(match(Model::Fundamental)) == "planar");
  camera.distortion.coefficients[0] = -0.1;
  BOOST_TEST(warningsOf(match(Model::Fundamental)) == "planar");
}

BOOST_FIXTURE_TEST_CASE(a_wall_that_an_unknown_lens_bends_does_not_oust_the_box, Room) {
  size *= 2;
  camera = {(Eigen::Matrix3d() << 840, 0, 479.5, 0, 840, 359.5, 0, 0, 1).finished()};
  camera.distortion.coefficients[0] = -0.2;
  rotation = Eigen::AngleAxisd(0.15, Eigen::Vector3d::UnitY()).matrix();
  translation = {0, 0.4, 0};
  const MatchResult result = match(Model::Fundamental);
  BOOST_TEST(warningsOf(result) == "");
  const auto isOnBox = [](const Match& m) { return (m.a.centre - Eigen::Vector2d(480, 360)).norm() < 100; };
  BOOST_TEST(std::count_if(result.matches.begin(), result.matches.end(), isOnBox) > 200);
  CHECK_NEAR(result.model.value().lens.value().k1, -0.2 * 600 * 600 / (840 * 840), 0.02);  // for a focal length of 600
}

BOOST_AUTO_TEST_CASE(neighbouring_views_through_a_long_lens_give_the_true_pose) {
  const scenes::Boards statue{scenes::upright(scenes::poster({300, 240}, 1), {0, 0, 20.5}, 2.6),
                              scenes::upright(scenes::poster({120, 140}, 2), {-0.5, 0.1, 20}, 1),
                              scenes::upright(scenes::poster({100, 100}, 3), {0.6, -0.2, 19.6}, 0.8)};
  for (const double degrees : {4, 8, -6}) {
    const Eigen::Vector3d middle(0, 0, 20);
    const scenes::Viewpoint first{kPairSize, 2400, {0, 0, 0}, middle};
    const scenes::Viewpoint second{
        kPairSize, 2400, middle - Eigen::AngleAxisd(degrees * kPi / 180, Eigen::Vector3d::UnitY()) * middle, middle};
    MatchOptions options = with(Model::Essential);
    options.intrinsicsA = first.matrix();
    const RelativePose pose =
        matchImages(scenes::photograph(statue, first), scenes::photograph(statue, second), options)
            .model.value()
            .pose.value();
    BOOST_TEST((pose.translation + second.rotation() * second.position.normalized()).norm() < 0.03);
    BOOST_TEST(Eigen::AngleAxisd(pose.rotation * second.rotation().transpose()).angle() * 180 / kPi <
               3 * pose.rotationUncertainty + 0.2);
  }
}

BOOST_FIXTURE_TEST_CASE(intrinsics_for_another_size_are_warned_of, Room) {
  MatchOptions options = with(Model::Essential);
  options.intrinsicsA = Eigen::Vector3d(2, 2, 1).asDiagonal() * camera.matrix;
  const MatchResult result =
      matchImages(view(Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero()), view(rotation, translation), options);
  BOOST_TEST(warningsOf(result).find("doubtful-camera") != std::string::npos);
  BOOST_TEST(result.confidence <= 0.5);
}

BOOST_AUTO_TEST_SUITE_END()
