#include <Eigen/Geometry>

#include "affmatch/matching/stages.hpp"
#include "estimator.hpp"
#include "models/lo_ransac.hpp"
#include "models/two_view_geometry.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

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

BOOST_AUTO_TEST_SUITE(models)

BOOST_FIXTURE_TEST_CASE(a_fundamental_matrix_survives_a_dominant_plane, WallScene) {
  MatchOptions options;
  options.model = Model::Fundamental;
  const Eigen::Matrix3d essential = camera.transpose() * fitModel(matches, options).value().matrix * camera;
  CHECK_NEAR(static_cast<double>(matches.size()), 1800, 5);
  BOOST_TEST((translation.normalized().transpose() * essential).norm() < 0.005 * essential.norm());
}

BOOST_FIXTURE_TEST_CASE(usual_cameras_settle_the_epipole_of_a_shallow_relief, WallScene) {
  const Box extent{{0, 0}, {1001, 801}};
  const Eigen::Matrix3d shifted = (Eigen::Matrix3d() << 900, 0, 100, 0, 900, 400, 0, 0, 1).finished();
  // The mean sine of the angle by which the baseline is off, for a wall with this much relief.
  const auto errorWith = [&](double relief, const Eigen::Matrix3d& cameraB, bool usual) {
    constexpr int kScenes = 10;
    Random random(2);
    double sum = 0;
    for (int scene = 0; scene < kScenes; ++scene) {
      std::vector<detail::Correspondence> points(300);
      for (detail::Correspondence& c : points) {
        Eigen::Vector3d point = random.point(0.4).homogeneous();
        point *= 10 + random.uniform(-relief, relief);
        c = {(camera * point).hnormalized(),
             (cameraB * (rotation * point + translation)).hnormalized() + random.point(0.5),
             Eigen::Matrix2d::Identity()};
      }
      detail::FitOptions options{Model::Fundamental, 1.5, {}, {{extent, extent}}};
      options.usualCameras = usual;
      const Eigen::Matrix3d essential =
          cameraB.transpose() * detail::estimateTwoViewGeometry(points, options).fit.value().model.matrix * camera;
      sum += (translation.normalized().transpose() * essential.normalized()).norm() * std::sqrt(2);
    }
    return sum / kScenes;
  };
  BOOST_TEST(errorWith(0.03, camera, true) < 0.5 * errorWith(0.03, camera, false));
  BOOST_TEST(errorWith(0.3, shifted, true) < 1.2 * errorWith(0.3, shifted, false));  // a cropped image is not usual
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

BOOST_FIXTURE_TEST_CASE(of_a_floors_two_poses_the_level_one_comes_first_and_the_other_stays, WallScene) {
  const auto lookingDown = [](double yaw) {
    return (Eigen::AngleAxisd(0.6, Eigen::Vector3d::UnitX()) * Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitY()))
        .matrix();
  };
  Random random(4);
  for (int scene = 0; scene < 8; ++scene) {
    const double yaw = random.uniform(0.5, 0.8);
    std::vector<detail::Correspondence> points(200);
    for (detail::Correspondence& c : points) {
      const Eigen::Vector2d place = random.point(1);
      const auto seen = [&](double angle, double distance) {
        return (camera *
                (lookingDown(angle) * Eigen::Vector3d(place.x(), 0, place.y()) + Eigen::Vector3d(0, 0, distance)))
            .hnormalized()
            .eval();
      };
      c = {seen(0, 8), seen(yaw, 6.5) + random.point(0.3), Eigen::Matrix2d::Identity()};
    }
    const detail::RobustFit fit =
        detail::estimateTwoViewGeometry(points, {Model::Essential, 1, {{camera}, {camera}}}).fit.value();
    BOOST_TEST((fit.model.pose.value().rotation - lookingDown(yaw) * lookingDown(0).transpose()).norm() < 0.05);
    BOOST_TEST((fit.rivals.size() == 1 && fit.model.pose.value().translationUncertainty > 10));
  }
}

BOOST_FIXTURE_TEST_CASE(no_step_of_the_refinement_raises_the_loss, WallScene) {
  constexpr double kScale = 300;
  std::vector<detail::Correspondence> points;
  points.reserve(100);
  for (int i = 0; i < 100; ++i)
    points.push_back({matches[i].a.centre, matches[i].b.centre, Eigen::Matrix2d::Identity()});
  Random random(3);
  for (int trial = 0; trial < 60; ++trial) {
    const detail::Estimator estimator(trial % 2 == 0 ? Model::Essential : Model::Fundamental, points,
                                      {{camera}, {camera}});
    const auto lossOf = [&](const Eigen::Matrix3d& matrix) {
      double loss = 0;
      for (const double error : estimator.errors(matrix))
        loss += 1 - std::pow(std::max(0.0, 1 - std::pow(error / kScale, 2)), 3);
      return loss;
    };
    const Eigen::Matrix3d essential = rotation.colwise().cross(random.point(2).homogeneous());
    const Eigen::Matrix3d start = camera.inverse().transpose() * essential * camera.inverse();
    BOOST_TEST(lossOf(estimator.refined(start, kScale, 1)) <= lossOf(start) + 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(ransac_draws_more_samples_for_fewer_inliers_and_refines_its_best) {
  const auto samplesFor = [](double inlierRatio) {
    int samples = 0;
    const auto solve = [&](cv::RNG& /*random*/) {
      return ++samples, std::array<Eigen::Matrix3d, 1>{Eigen::Matrix3d::Identity()};
    };
    const auto score = [&](const Eigen::Matrix3d& model, double /*toBeat*/) {
      return detail::RansacScore{model(0, 0), inlierRatio};
    };
    const auto refine = [](const Eigen::Matrix3d& model) { return (2 * model).eval(); };
    BOOST_TEST(detail::loRansac({}, solve, score, refine).value()(0, 0) == 2);
    return samples;
  };
  BOOST_TEST(samplesFor(0.9) == 20);
  BOOST_TEST(samplesFor(0.1) == 688);  // log(0.001) / log(1 - 0.1^2)
}

BOOST_AUTO_TEST_SUITE_END()
