#include "features/views.hpp"

#include <Eigen/Geometry>

#include "affmatch/geometry/transform.hpp"
#include "features/prepared_image.hpp"
#include "scenes.hpp"
#include "support/checks.hpp"

using namespace affmatch;

BOOST_AUTO_TEST_SUITE(features)

BOOST_AUTO_TEST_CASE(features_on_planes_are_circles_on_one_of_the_three) {
  const detail::PreparedImage image(detail::toGreyImage(scenes::poster({320, 240}, 1), {}));
  const Eigen::Matrix3d camera = (Eigen::Matrix3d() << 300, 0, 160, 0, 300, 120, 0, 0, 1).finished();
  const Eigen::Matrix3d walls = Eigen::AngleAxisd(0.9, Eigen::Vector3d(0.8, 1, 0).normalized()).matrix();
  // The number of features that are round on each plane, once the image is warped to show that from the front.
  const auto circlesAmong = [&](const Features& features) {
    Eigen::Array3d counts = Eigen::Array3d::Zero();
    for (int normal = 0; normal < 3; ++normal) {
      Eigen::Matrix3d axes;
      axes << walls.col((normal + 1) % 3), walls.col((normal + 2) % 3), walls.col(normal);
      for (const Frame& frame : features.frames) {
        const Eigen::Matrix2d onPlane = linearised((camera * axes).inverse(), frame.centre).linear * frame.axes;
        counts[normal] += onPlane.squaredNorm() < 2.0001 * std::abs(onPlane.determinant()) ? 1 : 0;
      }
    }
    return counts;
  };
  const detail::SynthesisedViews views(image);
  const Features onPlanes = views.featuresOnPlanes(camera * walls), tilted = views.tiltedFeatures();
  BOOST_TEST(circlesAmong(onPlanes).sum() >= static_cast<double>(onPlanes.frames.size()));
  BOOST_TEST(circlesAmong(onPlanes).minCoeff() > 100);
  BOOST_TEST(circlesAmong(tilted).sum() < 10);
  BOOST_TEST(onPlanes.descriptors.rows == static_cast<int>(onPlanes.frames.size()));
}

BOOST_AUTO_TEST_SUITE_END()
