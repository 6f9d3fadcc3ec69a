#include "affmatch/models/camera.hpp"

#include <Eigen/Geometry>

#include "base/numeric.hpp"
#include "models/residuals.hpp"

namespace affmatch {
namespace {

using detail::distorts;
using detail::square;

// Lengths are in focal lengths.
constexpr double kSettled = 1e-10;
constexpr double kDifferenceStep = 1e-6;
constexpr int kMaxIterations = 20;
constexpr double kMaxAngle = 1.5;  // radians off the axis

/// A fisheye's polynomial acts on the angle, so its point comes with that as its length.
Eigen::Vector2d throughLens(const Eigen::Vector2d& p, const Distortion& lens) {
  const auto& k = lens.coefficients;
  const double r2 = p.squaredNorm();
  if (lens.fisheye) return p * (1 + r2 * (k[0] + r2 * (k[1] + r2 * (k[2] + r2 * k[3]))));
  const double radial = (1 + r2 * (k[0] + r2 * (k[1] + r2 * k[4]))) / (1 + r2 * (k[5] + r2 * (k[6] + r2 * k[7])));
  const Eigen::Vector2d tangential(k[3], k[2]);
  return (radial + 2 * tangential.dot(p)) * p + r2 * tangential;
}

template <class Map>
Eigen::Matrix2d jacobianOf(const Map& map, const Eigen::Vector2d& at, double step) {
  const Eigen::Vector2d here = map(at);
  return (Eigen::Matrix2d() << map(at + Eigen::Vector2d(step, 0)) - here, map(at + Eigen::Vector2d(0, step)) - here)
             .finished() /
         step;
}

Eigen::Vector2d toNormalised(const Eigen::Vector2d& pixel, const Camera& camera) {
  return camera.matrix.topLeftCorner<2, 2>().inverse() * (pixel - camera.matrix.topRightCorner<2, 1>());
}

Eigen::Vector2d toPixel(const Eigen::Vector2d& normalised, const Camera& camera) {
  return camera.matrix.topRows<2>() * normalised.homogeneous();
}

}  // namespace

Eigen::Vector2d distorted(const Eigen::Vector2d& pixel, const Camera& camera) {
  Eigen::Vector2d point = toNormalised(pixel, camera);
  if (camera.distortion.fisheye && !point.isZero()) point *= std::atan(point.norm()) / point.norm();
  return toPixel(throughLens(point, camera.distortion), camera);
}

Eigen::Vector2d undistorted(const Eigen::Vector2d& pixel, const Camera& camera) {
  const Distortion& lens = camera.distortion;
  if (!distorts(lens)) return pixel;
  const auto map = [&](const Eigen::Vector2d& p) { return throughLens(p, lens); };
  const Eigen::Vector2d wanted = toNormalised(pixel, camera);
  Eigen::Vector2d point = wanted;
  for (int i = 0; i < kMaxIterations; ++i) {
    const Eigen::Matrix2d slope = jacobianOf(map, point, kDifferenceStep);
    if (!(slope.determinant() > 0 && slope.trace() > 0)) break;  // past the radius at which the polynomial folds back
    const Eigen::Vector2d change = slope.inverse() * (wanted - map(point));
    point += change;
    if (change.squaredNorm() > square(kSettled)) continue;
    if (lens.fisheye && point.norm() > kMaxAngle) break;
    if (lens.fisheye && !point.isZero()) point *= std::tan(point.norm()) / point.norm();
    return toPixel(point, camera);
  }
  return Eigen::Vector2d::Constant(std::numeric_limits<double>::quiet_NaN());
}

detail::Correspondence detail::undistorted(Correspondence c, const CameraPair& cameras) {
  if (!distorts(cameras.a.distortion) && !distorts(cameras.b.distortion)) return c;
  const auto straighten = [](Eigen::Vector2d& point, const Camera& camera) {
    point = undistorted(point, camera);
    return jacobianOf([&](const Eigen::Vector2d& p) { return distorted(p, camera); }, point, 1).eval();
  };
  const Eigen::Matrix2d distortA = straighten(c.a, cameras.a);
  const Eigen::Matrix2d undistortB = straighten(c.b, cameras.b).inverse();
  c.pixelInB = undistortB * c.pixelInB;
  c.covariance = undistortB * c.covariance * undistortB.transpose();
  c.local = undistortB * c.local * distortA;
  return c;
}

}  // namespace affmatch
