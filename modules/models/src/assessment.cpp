// How far a model can be trusted: its covariance, carried to where a user will apply it.
#include <Eigen/Geometry>

#include "base/numeric.hpp"
#include "geometry/local_affinity.hpp"
#include "hypotheses.hpp"
#include "model_refinement.hpp"
#include "models/least_squares.hpp"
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
  return kSystematicError * std::sqrt(square(kMinNoise) + sum / shares);
}

bool holds(const Box& box, const Eigen::Vector2d& point) {
  return (point.array() >= box.min.array()).all() && (point.array() <= box.max.array()).all();
}

/// Points all over A that fit the model exactly, and land in B. Under an epipolar one they lie before and behind
/// `plane`.
Points probesOf(Model kind, const Eigen::Matrix3d& matrix, const Eigen::Matrix3d& plane, const Box& extentA,
                const Box& extentB) {
  Points probes;
  for (int i = 0; i < kProbes * kProbes; ++i) {
    const Eigen::Array2d place = (Eigen::Array2i(i % kProbes, i / kProbes).cast<double>() + 0.5) / kProbes;
    const Eigen::Vector2d a = extentA.min.array() + place * (extentA.max - extentA.min).array();
    const Affinity map = linearised(plane, a);
    if (!isPlausible(map.linear) || !holds(extentB, map(a))) continue;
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

/// For a camera that only rotated.
FittedModel asPureRotation(FittedModel model, const Eigen::Matrix3d& turn, const Points& inliers,
                           const CameraPair& cameras) {
  const Eigen::Matrix3d homography = cameras.b.matrix * turn * cameras.a.matrix.inverse();
  model.uncertainty = noiseOf(inliers, Model::Homography, homography);
  // A baseline too short to show passes for a turn of about a pixel.
  model.pose = {Eigen::Matrix3d::Zero(), turn, Eigen::Vector3d::Zero(),
                180 / kPi * model.uncertainty / cameras.b.matrix(0, 0)};
  return model;
}

}  // namespace

double distanceOverOverlap(const Eigen::Matrix3d& model, const Eigen::Matrix3d& reference, const Box& extentA,
                           const Box& extentB) {
  const Points probes = probesOf(Model::Homography, reference, reference, extentA, extentB);
  return probes.empty() ? 0 : std::sqrt(meanSquaredError(Model::Homography, model, probes));
}

std::vector<FittedModel> rivalModels(const RobustFit& fit, const FitOptions& options) {
  std::vector<FittedModel> models(fit.rivals.size(), fit.model);
  for (std::size_t i = 0; i < models.size(); ++i) {
    models[i].matrix = inStandardScale(options.kind, fit.rivals[i]);
    models[i].pose = poseFrom(fit.rivals[i], fit.inliers, options.cameras);
    if (std::optional<FittedLens>& lens = models[i].lens) lens->matrix = models[i].matrix;
  }
  return models;
}

FittedModel assessed(const RobustFit& fit, const FitOptions& options, const Box& extentA, const Box& extentB) {
  const Model kind = options.kind;
  const CameraPair& cameras = options.cameras;
  FittedModel model = fit.model;
  const Points& inliers = fit.inliers;
  if (model.configuration == Configuration::Panoramic)
    return asPureRotation(model, bestRotation(inliers, cameras), inliers, cameras);

  const Eigen::Matrix3d matrix = model.lens ? model.lens->matrix : model.matrix;
  Points probes = fit.plane ? probesOf(kind, matrix, *fit.plane, extentA, extentB) : Points();
  if (probes.empty()) probes = inliers;
  Matrices others = ModelRefiner(kind, inliers, cameras).perturbed(matrix, noiseOf(inliers, kind, matrix));
  others.insert(others.end(), fit.rivals.begin(), fit.rivals.end());
  for (const Eigen::Matrix3d& other : others) {
    model.uncertainty = std::hypot(model.uncertainty, std::sqrt(meanSquaredError(kind, other, probes)));
    if (!model.pose) continue;
    RelativePose& pose = *model.pose;
    const RelativePose moved = poseFrom(other, inliers, cameras);
    pose.rotationUncertainty = std::hypot(pose.rotationUncertainty, degreesBetween(pose.rotation, moved.rotation));
    pose.translationUncertainty =
        std::hypot(pose.translationUncertainty, degreesBetween(pose.translation, moved.translation));
  }
  return model;
}

}  // namespace affmatch::detail
