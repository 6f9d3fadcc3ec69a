// How far a model can be trusted: its covariance, carried to where a user will apply it.
#include "uncertainty.hpp"

#include <Eigen/Geometry>

#include "geometry/local_affinity.hpp"
#include "poses.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMinNoise = 0.1;        // shared pixels
constexpr int kProbes = 16;              // each way over A
constexpr double kProbeParallax = 0.03;  // of B's diagonal: the depth that a scene is taken to have off its plane

double noiseOf(const Points& points, Model kind, const Eigen::Matrix3d& matrix) {
  double sum = 0;
  double shares = 0;
  for (const Correspondence& c : points) {
    sum += c.share * square(modelError(kind, matrix, c)) / (isEpipolar(kind) ? 1 : 2);
    shares += c.share;
  }
  // A fit absorbs as many residuals as it has parameters.
  const double residuals = static_cast<double>(points.size()) * (isEpipolar(kind) ? 1 : 2);
  return kSystematicError *
         std::sqrt(square(kMinNoise) + sum / shares * residuals / std::max(1.0, residuals - degreesOfFreedomOf(kind)));
}

bool holds(const Box& box, const Eigen::Vector2d& point) {
  return (point.array() >= box.min.array()).all() && (point.array() <= box.max.array()).all();
}

/// Points all over A that fit the model exactly, and land in B. Under an epipolar one they lie before and behind
/// `plane`.
Points probesOf(Model kind, const Eigen::Matrix3d& matrix, const Eigen::Matrix3d& plane, const FitOptions& options) {
  const auto& [extentA, extentB] = *options.extents;
  const Eigen::Vector2d sides(
      1, linearised(plane, (extentA.min + extentA.max) / 2).linear.determinant() < 0 && options.tentative ? -1 : 1);
  Points probes;
  for (int i = 0; i < kProbes * kProbes; ++i) {
    const Eigen::Array2d place = (Eigen::Array2i(i % kProbes, i / kProbes).cast<double>() + 0.5) / kProbes;
    const Eigen::Vector2d a = extentA.min.array() + place * (extentA.max - extentA.min).array();
    const Affinity map = linearised(plane, a);
    if (!isPlausible(map.linear * sides.asDiagonal()) || !holds(extentB, map(a))) continue;
    Eigen::Vector2d b = map(a);
    if (isEpipolar(kind)) {
      Eigen::Vector3d line = matrix * a.homogeneous();
      line /= line.head<2>().norm();
      const double parallax = (i % 2 == 0 ? 1 : -1) * kProbeParallax * (extentB.max - extentB.min).norm();
      b += parallax * perpendicular(line.head<2>()) - line.dot(b.homogeneous()) * line.head<2>();
    }
    if (b.allFinite()) probes.push_back({a, b, map.linear * SharedPixels(map.linear).inA});
  }
  return probes;
}

double meanSquaredError(Model kind, const Eigen::Matrix3d& matrix, const Points& probes) {
  constexpr double kMaxError = 1000;  // shared pixels; keeps a probe on the horizon finite
  double sum = 0;
  for (const Correspondence& c : probes) sum += square(std::min(kMaxError, modelError(kind, matrix, c)));
  return sum / static_cast<double>(probes.size());
}

}  // namespace

double distanceOverOverlap(const Eigen::Matrix3d& model, const Eigen::Matrix3d& reference, const FitOptions& options) {
  const Points probes = probesOf(Model::Homography, reference, reference, options);
  return probes.empty() ? 0 : std::sqrt(meanSquaredError(Model::Homography, model, probes));
}

void addUncertainty(RobustFit& fit, const FitOptions& options) {
  const Model kind = options.kind;
  const CameraPair& cameras = options.cameras;
  FittedModel& model = fit.model;
  const Points& inliers = fit.inliers;
  if (model.configuration == Configuration::Panoramic) {
    const Eigen::Matrix3d rotation = bestRotation(inliers, cameras);
    model.uncertainty = noiseOf(inliers, Model::Homography, cameras.b.matrix * rotation * cameras.a.matrix.inverse());
    // A baseline too short to show passes for a rotation of about a pixel.
    model.pose = {Eigen::Matrix3d::Zero(), rotation, Eigen::Vector3d::Zero(),
                  180 / kPi * model.uncertainty / cameras.b.matrix(0, 0)};
    return;
  }
  const Eigen::Matrix3d matrix = model.lens ? model.lens->matrix : model.matrix;
  Points probes = fit.plane ? probesOf(kind, matrix, *fit.plane, options) : Points();
  if (probes.empty()) probes = inliers;
  Matrices others = Estimator(kind, inliers, cameras).perturbed(matrix, noiseOf(inliers, kind, matrix));
  for (const FittedModel& rival : fit.rivals) others.push_back(rival.matrix);
  for (const Eigen::Matrix3d& other : others) {
    model.uncertainty = std::hypot(model.uncertainty, std::sqrt(meanSquaredError(kind, other, probes)));
    if (!model.pose) continue;
    RelativePose& pose = *model.pose;
    const RelativePose moved = poseFrom(other, inliers, cameras);
    pose.rotationUncertainty = std::hypot(pose.rotationUncertainty, degreesBetween(pose.rotation, moved.rotation));
    pose.translationUncertainty =
        std::hypot(pose.translationUncertainty, degreesBetween(pose.translation, moved.translation));
  }
}

}  // namespace affmatch::detail
