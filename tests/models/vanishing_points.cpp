#include "models/vanishing_points.hpp"

#include <Eigen/Geometry>

#include "models/residuals.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

/// Two cameras in a room. Their only matches lie on a small, shallow object, which leaves the pose uncertain.
struct BareRoom {
  Eigen::Matrix3d camera = (Eigen::Matrix3d() << 550, 0, 320, 0, 550, 240, 0, 0, 1).finished();
  Eigen::Matrix3d rotation = Eigen::AngleAxisd(0.4, Eigen::Vector3d(0.1, 1, 0.05).normalized()).matrix();
  Eigen::Vector3d translation{-1.6, 0.1, 0.4};
  Eigen::Matrix3d walls = Eigen::AngleAxisd(0.6, Eigen::Vector3d(0.3, 1, 0).normalized()).matrix();
  detail::CameraPair cameras{Camera{camera}, Camera{camera}};
  Random random{1};

  Eigen::Vector2d seen(const Eigen::Vector3d& point, int side, double noise) {
    return (camera * (side == 0 ? point : rotation * point + translation)).hnormalized() + random.point(noise);
  }

  Eigen::Vector3d pointWithin(double angle, double depth) {
    const Eigen::Vector3d ray = random.point(angle).homogeneous();
    return (4 + random.uniform(-depth, depth)) * ray;
  }

  detail::RobustFit fit() {
    std::vector<detail::Correspondence> points(60);
    for (detail::Correspondence& c : points) {
      const Eigen::Vector3d point = pointWithin(0.05, 0.1);
      c = {seen(point, 0, 0), seen(point, 1, 0.8), Eigen::Matrix2d::Identity()};
    }
    const Box image{{0, 0}, {640, 480}};
    return detail::estimateTwoViewGeometry(points, {Model::Essential, 1.5, cameras, {{image, image}}}).fit.value();
  }

  /// Each image has its own: no segment corresponds to another.
  std::array<detail::LineSegments, 2> segments(bool alongWalls) {
    std::array<detail::LineSegments, 2> found;
    for (int i = 0; i < 160; ++i) {
      const Eigen::Vector3d start = pointWithin(0.45, 1), any = random.point(2).homogeneous().normalized();
      const Eigen::Vector3d end = start + 0.7 * (alongWalls ? walls.col(i % 3).eval() : any);
      found.at(i % 2).push_back({seen(start, i % 2, 0.4), seen(end, i % 2, 0.4)});
    }
    return found;
  }

  static double uncertaintyOf(const detail::RobustFit& found) {
    const RelativePose pose = found.model.pose.value();
    return std::max(pose.rotationUncertainty, pose.translationUncertainty);
  }

  double errorOf(const RelativePose& pose) const {
    return Eigen::AngleAxisd(pose.rotation * rotation.transpose()).angle() * 180 / kPi;
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(models)

BOOST_FIXTURE_TEST_CASE(vanishing_points_fix_a_rotation_that_the_matches_leave_open, BareRoom) {
  std::vector<double> before, after;
  for (int scene = 0; scene < 9; ++scene) {
    const detail::RobustFit found = fit();
    const std::optional<RelativePose> pose =
        detail::poseWithVanishingPoints(found, uncertaintyOf(found), cameras, segments(true));
    before.push_back(errorOf(found.model.pose.value()));
    after.push_back(pose ? errorOf(*pose) : before.back());
    BOOST_TEST((!pose || pose->usedVanishingPoints));
  }
  BOOST_TEST(median(before) > 1.5);
  BOOST_TEST(median(after) < 0.5);
}

BOOST_FIXTURE_TEST_CASE(segments_without_common_directions_leave_a_pose_alone, BareRoom) {
  constexpr double kAnyPose = 180;  // degrees of uncertainty, so that only the segments can be the reason
  for (int scene = 0; scene < 9; ++scene) {
    const detail::RobustFit found = fit();
    BOOST_TEST(!detail::poseWithVanishingPoints(found, kAnyPose, cameras, segments(false)).has_value());
    BOOST_TEST(!detail::poseWithVanishingPoints(found, kAnyPose, cameras, {}).has_value());
  }
}

BOOST_FIXTURE_TEST_CASE(segments_do_not_move_a_pose_far_beyond_its_uncertainty, BareRoom) {
  int moved = 0;
  for (int scene = 0; scene < 9; ++scene) {
    const detail::RobustFit found = fit();
    const std::array<detail::LineSegments, 2> lines = segments(true);
    moved += detail::poseWithVanishingPoints(found, uncertaintyOf(found), cameras, lines) ? 1 : 0;
    BOOST_TEST(!detail::poseWithVanishingPoints(found, 0.01, cameras, lines).has_value());
  }
  BOOST_TEST(moved >= 5);
}

BOOST_FIXTURE_TEST_CASE(one_image_gives_the_directions_of_its_walls, BareRoom) {
  const Eigen::Matrix3d frame = detail::manhattanFrameOf(segments(true)[0], cameras.a).value();
  BOOST_TEST((frame.transpose() * walls).cwiseAbs().rowwise().maxCoeff().minCoeff() > std::cos(2 * kPi / 180));
  BOOST_TEST(!detail::manhattanFrameOf(segments(false)[0], cameras.a).has_value());
  BOOST_TEST(!detail::manhattanFrameOf({}, cameras.a).has_value());
}

BOOST_AUTO_TEST_SUITE_END()
