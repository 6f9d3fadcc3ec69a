#include "configuration.hpp"

#include <Eigen/Cholesky>

#include "affmatch/geometry/transform.hpp"
#include "model_refinement.hpp"
#include "poses.hpp"

namespace affmatch::detail {
namespace {

constexpr double kOffPlaneObservations = 2;  // an epipole needs two
constexpr double kRotationSlack = 2;         // times the largest error
constexpr double kLensDistortion =
    0.02;  // of the diagonal: an unknown lens distorts a plane so far, which passes for depth

/// Whether the points lie on the plane but for a slight and smooth distortion, a cubic, as an unknown lens gives it.
bool explainsWithDistortion(const Eigen::Matrix3d& homography, Points points, double limit) {
  constexpr int kTerms = 10;
  Box extentA{points[0].a, points[0].a};
  for (const Correspondence& c : points) extentA = {extentA.min.cwiseMin(c.a), extentA.max.cwiseMax(c.a)};
  const double diagonal = (extentA.max - extentA.min).norm();
  if (!explains(homography, points, kLensDistortion * diagonal)) return false;
  Eigen::Matrix<double, Eigen::Dynamic, kTerms> terms(points.size(), kTerms);
  Eigen::MatrixX2d offsets(points.size(), 2);
  for (Eigen::Index i = 0; i < terms.rows(); ++i) {
    const Eigen::Vector2d place = (points[i].a - extentA.min) / diagonal;
    const double x = place.x(), y = place.y();
    terms.row(i) << 1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y;
    offsets.row(i) = points[i].b - projected(points[i].a, homography);
  }
  const Eigen::Matrix<double, kTerms, kTerms> normal = terms.transpose().lazyProduct(terms);
  const Eigen::Matrix<double, kTerms, 2> bend = normal.ldlt().solve(terms.transpose().lazyProduct(offsets).eval());
  for (Eigen::Index i = 0; i < terms.rows(); ++i) points[i].b -= (terms.row(i) * bend).transpose();
  return explains(homography, points, limit);
}

}  // namespace

double observationsOff(const Eigen::Matrix3d& homography, const Points& points, double limit) {
  double off = 0;
  for (const Correspondence& c : points) off += modelError(Model::Homography, homography, c) > limit ? c.share : 0;
  return off;
}

bool explains(const Eigen::Matrix3d& homography, const Points& points, double limit) {
  return observationsOff(homography, points, limit) < kOffPlaneObservations;
}

Configuration configurationOf(const RobustFit& fit, const FitOptions& options) {
  if (!isEpipolar(options.kind)) return Configuration::Planar;
  const auto& [a, b] = options.cameras;
  if (options.kind == Model::Essential &&
      explains(b.matrix * bestRotation(fit.inliers, options.cameras) * a.matrix.inverse(), fit.inliers,
               kRotationSlack * options.maxError))
    return Configuration::Panoramic;
  if (!fit.plane) return Configuration::General;
  const double limit = kMinParallax * options.maxError;
  const Eigen::Matrix3d plane = ModelRefiner(Model::Homography, sampleOf(fit.inliers, kSamplePoints, 0))
                                    .refined(*fit.plane, 2 * limit, kLocalIterations);
  const bool flat =
      explains(plane, fit.inliers, limit) ||
      (options.kind == Model::Fundamental && explainsWithDistortion(plane, fit.inliers, 2 * options.maxError));
  return flat ? Configuration::Planar : Configuration::General;
}

}  // namespace affmatch::detail
