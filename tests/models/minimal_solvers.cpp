#include "minimal_solvers.hpp"

#include <Eigen/Geometry>

#include "affmatch/geometry/transform.hpp"
#include "poses.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

constexpr int kTrials = 500;

struct ExactSamples {
  Random random{1};
  detail::Sample a, b;

  Eigen::Vector3d vector(double reach) {
    return Eigen::Vector3d::NullaryExpr([&] { return random.uniform(-reach, reach); });
  }
  Eigen::Matrix3d rotation(double angle) {
    const Eigen::Vector3d axis = vector(1).normalized();
    return Eigen::AngleAxisd(random.uniform(-angle, angle), axis).matrix();
  }

  Eigen::Matrix3d planarModel(Model kind) {
    Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
    if (kind != Model::Translation) matrix.topLeftCorner<2, 2>() = Eigen::Rotation2Dd(random.uniform(-3, 3)).matrix();
    if (kind == Model::Similarity) matrix.topRows<2>() *= random.uniform(0.2, 5);
    if (!detail::keepsShapes(kind)) matrix.row(0) *= random.uniform(0.3, 3) * (2 * random.integer(0, 1) - 1);
    if (kind == Model::Homography) matrix.bottomLeftCorner<1, 2>() = random.point(0.3);
    matrix.topRightCorner<2, 1>() = random.point(2);
    return matrix;
  }

  /// From the nearest solution to the ground truth, both of length 1 and of either sign.
  double errorOfSolver(Model kind, const Eigen::Matrix3d& truth) const {
    double least = INFINITY;
    for (const Eigen::Matrix3d& model : detail::solveMinimal(kind, a, b)) {
      for (const double sign : {-1, 1})
        least = std::min(least, (sign * model.normalized() - truth.normalized()).norm());
    }
    return least;
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(models)

BOOST_FIXTURE_TEST_CASE(each_planar_solver_returns_the_true_model, ExactSamples) {
  for (const Model kind : {Model::Translation, Model::Rigid, Model::Similarity, Model::Affine, Model::Homography}) {
    for (int trial = 0; trial < kTrials; ++trial) {
      const Eigen::Matrix3d truth = planarModel(kind);
      for (int i = 0; i < a.cols(); ++i) {
        a.col(i) = random.point(1).homogeneous();
        b.col(i) = truth * a.col(i) / truth.row(2).dot(a.col(i));
      }
      BOOST_TEST(errorOfSolver(kind, truth) < 1e-8, toString(kind) << ", trial " << trial);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(five_and_seven_points_have_the_true_model_among_their_solutions, ExactSamples) {
  for (const Model kind : {Model::Essential, Model::Fundamental}) {
    for (int trial = 0; trial < kTrials; ++trial) {
      const Eigen::Matrix3d turn = rotation(0.6);
      const Eigen::Vector3d baseline = vector(1).normalized();
      const Eigen::Matrix3d cameraB =
          kind == Model::Essential ? Eigen::Matrix3d::Identity() : planarModel(Model::Similarity);
      for (int i = 0; i < a.cols(); ++i) {
        a.col(i) = random.point(0.5).homogeneous();
        b.col(i) = cameraB * (turn * a.col(i) * random.uniform(3, 8) + baseline);
        b.col(i) /= b(2, i);
      }
      const Eigen::Matrix3d truth = cameraB.inverse().transpose() * detail::crossMatrix(baseline) * turn;
      BOOST_TEST(errorOfSolver(kind, truth) < 1e-3, toString(kind) << ", trial " << trial);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(two_rays_give_the_true_rotation, ExactSamples) {
  for (int trial = 0; trial < kTrials; ++trial) {
    const Eigen::Matrix3d truth = rotation(kPi);
    const Eigen::Vector3d first = vector(1).normalized(), second = vector(1).normalized();
    BOOST_TEST(
        (detail::solveRotation(truth * (first * first.transpose() + second * second.transpose())) - truth).norm() <
        1e-9);
  }
}

BOOST_FIXTURE_TEST_CASE(collinear_or_equal_points_give_no_planar_model, ExactSamples) {
  for (int i = 0; i < a.cols(); ++i) a.col(i) = b.col(i) = Eigen::Vector3d(0.25 * i, 0.5 * i, 1);
  for (const Model kind : {Model::Affine, Model::Homography}) BOOST_TEST(detail::solveMinimal(kind, a, b).empty());
  a.setOnes();
  for (const Model kind : {Model::Rigid, Model::Similarity}) BOOST_TEST(detail::solveMinimal(kind, a, b).empty());
}

BOOST_AUTO_TEST_SUITE_END()
