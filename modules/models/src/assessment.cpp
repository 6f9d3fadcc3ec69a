// How far a model can be trusted: its covariance, carried to where a user will apply it.
#include <Eigen/Geometry>

#include <Eigen/Cholesky>
#include "base/numeric.hpp"
#include "geometry/local_affinity.hpp"
#include "hypotheses.hpp"
#include "model_refinement.hpp"
#include "poses.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMinNoise = 0.1;    // shared pixels
constexpr double kSystematic = 2.5;  // a model's error over what its residuals imply: some errors it absorbs whole
constexpr double kOffPlaneObservations = 2;  // an epipole needs two
constexpr double kTurnSlack = 2;             // times the largest error
constexpr double kLensBend = 0.02;    // of the diagonal: an unknown lens bends a plane so far, which passes for depth
constexpr double kRivalShare = 0.85;  // of the inliers, for a plane's other pose
constexpr int kProbes = 16;           // each way over A
constexpr double kProbeParallax = 0.03;  // of B's diagonal: the depth that a scene is taken to have off its plane

double noiseOf(const Points& points, Model kind, const Eigen::Matrix3d& matrix) {
  double sum = 0;
  double shares = 0;
  for (const Correspondence& c : points) {
    sum += c.share * square(modelError(kind, matrix, c)) / (isEpipolar(kind) ? 1 : 2);
    shares += c.share;
  }
  return kSystematic * std::sqrt(square(kMinNoise) + sum / shares);
}

bool explains(const Eigen::Matrix3d& homography, const Points& points, double limit) {
  double off = 0;
  for (const Correspondence& c : points) off += modelError(Model::Homography, homography, c) > limit ? c.share : 0;
  return off < kOffPlaneObservations;
}

/// Whether the points lie on the plane but for a slight and smooth bend, a cubic, as an unknown lens gives it.
bool explainsThroughLens(const Eigen::Matrix3d& homography, Points points, double limit, const Box& extentA) {
  constexpr int kTerms = 10;
  const double diagonal = (extentA.max - extentA.min).norm();
  if (!explains(homography, points, kLensBend * diagonal)) return false;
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

/// On a plane, a slightly better fit does not decide between its poses: a flaw in the calibration gives as much.
Hypotheses otherPosesOf(const Eigen::Matrix3d& plane, const RelativePose& own, const Points& inliers,
                        const FitOptions& options) {
  Hypotheses poses;
  addPosesOfPlane(plane, options.cameras, poses);
  const auto isNoRival = [&](const Eigen::Matrix3d& matrix) {
    const RelativePose pose = poseFrom(matrix, inliers, options.cameras);
    const auto fits = [&](const Correspondence& c) {
      return modelError(Model::Essential, matrix, c) <= options.maxError;
    };
    const auto behind = [&](const Correspondence& c) {
      return liesBehind(c, pose, options.cameras, kMinParallax * options.maxError);
    };
    return degreesBetween(pose.translation, own.translation) < kRivalDegrees ||
           std::any_of(inliers.begin(), inliers.end(), behind) ||
           static_cast<double>(std::count_if(inliers.begin(), inliers.end(), fits)) <
               kRivalShare * static_cast<double>(inliers.size());
  };
  poses.erase(std::remove_if(poses.begin(), poses.end(), isNoRival), poses.end());
  return poses;
}

bool holds(const Box& box, const Eigen::Vector2d& point) {
  return (point.array() >= box.min.array()).all() && (point.array() <= box.max.array()).all();
}

/// Points all over A that obey the model exactly, and land in B. Under an epipolar one they lie before and behind
/// `plane`.
Points probesOf(const FittedModel& model, const Eigen::Matrix3d& plane, const Box& extentA, const Box& extentB) {
  Points probes;
  for (int i = 0; i < kProbes * kProbes; ++i) {
    const Eigen::Array2d place = (Eigen::Array2i(i % kProbes, i / kProbes).cast<double>() + 0.5) / kProbes;
    const Eigen::Vector2d a = extentA.min.array() + place * (extentA.max - extentA.min).array();
    const Affinity map = linearised(plane, a);
    if (!isPlausible(map.linear) || !holds(extentB, map(a))) continue;
    Eigen::Vector2d b = map(a);
    if (isEpipolar(model.kind)) {
      Eigen::Vector3d line = model.matrix * a.homogeneous();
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

/// For a camera that only turned.
FittedModel asTurn(FittedModel model, const Eigen::Matrix3d& turn, const Points& inliers, const CameraPair& cameras) {
  const Eigen::Matrix3d homography = cameras.b.matrix * turn * cameras.a.matrix.inverse();
  model.configuration = Configuration::Panoramic;
  model.uncertainty = noiseOf(inliers, Model::Homography, homography);
  // A baseline too short to show passes for a turn of about a pixel.
  model.pose = {Eigen::Matrix3d::Zero(), turn, Eigen::Vector3d::Zero(),
                180 / kPi * model.uncertainty / cameras.b.matrix(0, 0)};
  return model;
}

}  // namespace

FittedModel assessed(const RobustFit& fit, const FitOptions& options, const Box& extentA, const Box& extentB) {
  const auto& [kind, maxError, cameras] = options;
  FittedModel model = fit.model;
  const Points& inliers = fit.inliers;
  if (kind == Model::Essential) {
    const Eigen::Matrix3d turn = bestTurn(inliers, cameras);
    if (explains(cameras.b.matrix * turn * cameras.a.matrix.inverse(), inliers, kTurnSlack * maxError))
      return asTurn(model, turn, inliers, cameras);
  }
  const std::optional<Eigen::Matrix3d> plane =
      isEpipolar(kind) ? dominantPlane(sampleOf(inliers, kSamplePoints, 0), kMinParallax * maxError) : model.matrix;
  const bool flat = !isEpipolar(kind) || (plane && explains(*plane, inliers, kMinParallax * maxError));
  if (flat || (plane && kind == Model::Fundamental && explainsThroughLens(*plane, inliers, 2 * maxError, extentA)))
    model.configuration = Configuration::Planar;

  Points probes = plane ? probesOf(model, *plane, extentA, extentB) : Points();
  if (probes.empty()) probes = inliers;
  Hypotheses others =
      ModelRefiner(kind, inliers, cameras).perturbed(model.matrix, noiseOf(inliers, kind, model.matrix));
  const bool onPlane = model.configuration == Configuration::Planar;
  const Hypotheses rivals = fit.rivals.empty() && onPlane && plane && model.pose
                                ? otherPosesOf(*plane, *model.pose, inliers, options)
                                : fit.rivals;
  others.insert(others.end(), rivals.begin(), rivals.end());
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
