// The requested model against its competitors: a line, a more general model, a reflected one, and a second motion.
// configuration.cpp tests for the plane and the rotation, and local_minima.cpp for a second pose.
#include "models/two_view_geometry.hpp"

#include <map>

#include "configuration.hpp"
#include "focal_lengths.hpp"
#include "geometry/local_affinity.hpp"
#include "local_minima.hpp"
#include "models/normalisation.hpp"
#include "robust_fit.hpp"
#include "uncertainty.hpp"

namespace affmatch::detail {
namespace {

constexpr double kExplainedShare = 0.7;  // of a surface's points, from which a homography explains it
constexpr double kRigidShare = 0.4;      // with fewer inliers, and no homography, the surface is non-rigid
constexpr double kMisfitMargin = 1.25;   // times the inlier threshold: the mean error from which a model is too simple
constexpr double kComparableEvidence = 0.5;  // of the first motion's, from which a second one is reported
constexpr int kSecondMotionSamples = 100;    // enough, since a comparable motion has many of the best outliers
constexpr std::array kBySimplicity{Model::Translation, Model::Rigid, Model::Similarity, Model::Affine,
                                   Model::Homography};

double sizeOf(const Points& points) { return static_cast<double>(points.size()); }

double meanError(const FittedModel& model, const Points& points) {
  double sum = 0;
  for (const Correspondence& c : points) sum += modelError(model.kind, model.matrix, c);
  return sum / sizeOf(points);
}

/// The planar model that fits all points best, outliers or not.
FittedModel leastSquaresFit(Model kind, Points points) {
  constexpr double kNoThreshold = 1e6;  // shared pixels
  AffinityFit start(points[0].a, points[0].b);
  for (Correspondence& c : points) {
    c.covariance.setZero();  // the model's own error is the larger
    start.addPoints(c.a, c.b, 1);
    start.addAxes(Eigen::Matrix2d::Identity(), c.local, 1);
  }
  const Estimator estimator(kind, std::move(points));
  const Eigen::Matrix3d matrix =
      inStandardScale(kind, estimator.refined(toHomography(start.solve()), kNoThreshold, 2 * kLocalIterations));
  return {kind, matrix, medianError(estimator.errors(matrix), kNoThreshold), {}, Configuration::Planar};
}

GeneralSurface generalSurface(const std::optional<RobustFit>& plane, const Points& points, const FitOptions& options) {
  FittedModel model = leastSquaresFit(options.kind, points);
  const double error = meanError(model, points);
  model.inlierThreshold = plane ? plane->model.inlierThreshold : options.maxError;
  model.uncertainty =
      plane ? std::hypot(plane->model.uncertainty, distanceOverOverlap(model.matrix, plane->model.matrix, options))
            : error;
  if (error < kMisfitMargin * model.inlierThreshold) return {plane, points, model};
  const auto* const needed = std::find_if(kBySimplicity.begin(), kBySimplicity.end(), [&](Model kind) {
    return meanError(leastSquaresFit(kind, points), points) < model.inlierThreshold;
  });
  model.needed = needed != kBySimplicity.end() ? *needed : Model::None;
  return {plane, points, model};
}

/// Of verified points, the whole region that holds most of the inliers, and the others that lie near the model.
Points surfaceOf(const Points& points, const std::optional<RobustFit>& fit, const FitOptions& options) {
  std::map<int, int> inliers, nearSurplus;
  for (const Correspondence& c : fit ? fit->inliers : points) ++inliers[c.region];
  const int main =
      std::max_element(inliers.begin(), inliers.end(), [](auto p, auto q) { return p.second < q.second; })->first;
  for (const Correspondence& c : points)
    nearSurplus[c.region] +=
        fit && modelError(options.kind, fit->model.matrix, c) <= options.maxError + kOtherMotionError ? 1 : -1;
  return filtered(points, [&](const Correspondence& c) { return c.region == main || nearSurplus[c.region] > 0; });
}

/// A model that is too simple still has inliers, around wherever it happens to fit. But they lie on a surface that
/// extends far beyond them, and a homography explains all of it.
void compareWithHomography(const Points& points, const FitOptions& options, TwoViewGeometry& geometry) {
  const std::optional<RobustFit>& fit = geometry.fit;
  const auto fits = [&](const Points& some, double threshold) {
    return fit && meanError(fit->model, some) < threshold;
  };
  const Points surface = options.tentative ? points : surfaceOf(points, fit, options);
  if (fits(surface, options.maxError)) return;
  FitOptions general = options;
  general.kind = Model::Homography;
  if (fit) general.initial = fit->model.matrix;
  const std::optional<RobustFit> plane = fitRobustly(surface, general, fit ? fit->evidence : 0);
  if (!plane || (options.tentative && plane->evidence == 0)) return;
  const double threshold = plane->model.inlierThreshold;
  const Points onPlane = inliersOf(plane->model.matrix, points, {Model::Homography, threshold});
  if (keepsShapes(options.kind) && linearised(plane->model.matrix, onPlane[0].a).linear.determinant() < 0) {
    geometry = {{}, {}, false, plane, {}};
  } else if (options.tentative || sizeOf(plane->inliers) > kExplainedShare * sizeOf(surface)) {
    if (!fits(onPlane, threshold)) geometry.general = generalSurface(plane, onPlane, options);
  } else if (!fit || sizeOf(fit->inliers) <= kRigidShare * sizeOf(surface)) {
    geometry.general = generalSurface(std::nullopt, surface, options);
  }
}

/// Fits the model again to the outliers. The motion with more evidence comes first.
void addSecondMotion(const Points& points, FitOptions options, TwoViewGeometry& geometry) {
  RobustFit& first = *geometry.fit;
  const double reach = first.model.inlierThreshold + kOtherMotionError;
  const Points outliers = filtered(
      points, [&](const Correspondence& c) { return modelError(options.kind, first.model.matrix, c) > reach; });
  if (first.evidence == 0 || sizeOf(outliers) < kComparableEvidence * sizeOf(first.inliers)) return;
  options.initial.reset();
  options.maxSamples = kSecondMotionSamples;
  geometry.secondMotion = fitRobustly(outliers, options, kComparableEvidence * first.evidence);
  if (geometry.secondMotion && geometry.secondMotion->evidence > first.evidence)
    std::swap(first, *geometry.secondMotion);
}

}  // namespace

TwoViewGeometry estimateTwoViewGeometry(Points points, FitOptions options) {
  const auto isLost = [](const Correspondence& c) { return !c.a.allFinite() || !c.b.allFinite(); };
  points.erase(std::remove_if(points.begin(), points.end(), isLost), points.end());
  if (points.empty()) return {};
  if (!options.extents)
    options.extents = {robustExtentOf(points, &Correspondence::a), robustExtentOf(points, &Correspondence::b)};
  TwoViewGeometry geometry;
  if (options.estimatesFocalLengths) options.kind = Model::Fundamental;
  geometry.fit = fitRobustly(points, options);
  options.previous.reset();
  geometry.collinear = isCollinear(geometry.fit, points, options);
  if (!geometry.collinear && isAffine(options.kind)) compareWithHomography(points, options, geometry);
  if (!geometry.collinear && options.tentative && geometry.fit && !geometry.general)
    addSecondMotion(points, options, geometry);
  if (options.estimatesFocalLengths && geometry.fit) {
    const double reach = geometry.secondMotion ? geometry.fit->model.inlierThreshold + kOtherMotionError : INFINITY;
    geometry.fit = fitWithFocalLengths(
        *geometry.fit, inliersOf(geometry.fit->model.matrix, points, {Model::Fundamental, reach}), options);
  }
  return geometry;
}

}  // namespace affmatch::detail
