#include "models/vanishing_points.hpp"

#include <Eigen/Dense>

#include "base/numeric.hpp"
#include "hypotheses.hpp"
#include "models/lo_ransac.hpp"
#include "poses.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kSegmentNoise = 0.5;      // pixels, of an end point across the segment, for a focal length of:
constexpr double kUsualFocalLength = 550;  // pixels
constexpr double kSegmentThreshold = 3;    // times the noise
constexpr std::size_t kMinSegments = 10;
constexpr double kMinAlignedShare = 0.35;  // of the segments' length, in each image
constexpr double kMinSecondShare = 0.08;   // along the second direction; one leaves the rotation about it free
constexpr double kMaxMatchCost = 5;        // nats by which the matches may fit worse than under their own pose
constexpr double kMaxDeviations = 5;       // of that pose's uncertainty, by which the segments may move it
constexpr double kMaxShareBehind = 0.05;   // of the inliers, behind a camera
constexpr double kMatchNoiseFactor = 2;    // over the median residual: neighbouring matches err alike
constexpr std::size_t kJointPoints = 150;
constexpr int kJointIterations = 15;
constexpr double kMaxCorrection = 35;  // degrees; at 45, another assignment of the directions is as near

/// On the unit sphere of its camera.
struct Segment {
  Eigen::Vector3d middle;
  Eigen::Vector3d end;
  double length = 0;  ///< Radians.
};

using Segments = std::vector<Segment>;

Segments onSphere(const LineSegments& segments, const Camera& camera) {
  Segments rays;
  for (const auto& [first, second] : segments) {
    const Eigen::Vector3d p = rayOf(first, camera), q = rayOf(second, camera);
    if (p.allFinite() && q.allFinite()) rays.push_back({(p + q).normalized(), q, (p - q).norm()});
  }
  return rays;
}

/// How far the end lies from the line through the middle and a vanishing point, in units of the noise.
double offsetOf(const Segment& segment, const Eigen::Vector3d& direction) {
  const Eigen::Vector3d normal = segment.middle.cross(direction);
  return normal.dot(segment.end) / (normal.norm() + kEpsilon) * kUsualFocalLength / kSegmentNoise;
}

/// The column of `frame` along which the segment runs, or -1.
int axisOf(const Segment& segment, const Eigen::Matrix3d& frame) {
  Eigen::Array3d offsets(offsetOf(segment, frame.col(0)), offsetOf(segment, frame.col(1)),
                         offsetOf(segment, frame.col(2)));
  int axis = 0;
  return offsets.abs().minCoeff(&axis) < kSegmentThreshold ? axis : -1;
}

/// The shares of the segments' length along the three directions, in ascending order.
Eigen::Array3d sharesAlong(const Segments& segments, const Eigen::Matrix3d& frame) {
  Eigen::Array3d lengths = Eigen::Array3d::Zero();
  double total = 0;
  for (const Segment& segment : segments) {
    total += segment.length;
    if (const int axis = axisOf(segment, frame); axis >= 0) lengths[axis] += segment.length;
  }
  std::sort(lengths.data(), lengths.data() + 3);
  return lengths / total;
}

bool isManhattan(const Segments& segments, const Eigen::Matrix3d& frame) {
  const Eigen::Array3d shares = sharesAlong(segments, frame);
  return shares.sum() >= kMinAlignedShare && shares[1] >= kMinSecondShare;
}

/// Two segments give one direction, and a third gives the others.
std::optional<Eigen::Matrix3d> manhattanFrame(const Segments& segments) {
  const auto solve = [&](cv::RNG& random) {
    const auto normal = [&] {
      const Segment& segment = segments[std::min(random(segments.size()), random(segments.size()))];  // the longer
      return segment.middle.cross(segment.end).eval();
    };
    const Eigen::Vector3d line = normal(), first = line.cross(normal()).normalized(),
                          second = first.cross(normal()).normalized();
    return std::array{(Eigen::Matrix3d() << first, second, first.cross(second)).finished()};
  };
  const auto score = [&](const Eigen::Matrix3d& frame, double /*toBeat*/) {
    const Eigen::Array3d shares = frame.determinant() > 0.5 ? sharesAlong(segments, frame) : Eigen::Array3d::Zero();
    return RansacScore{shares.sum(), std::cbrt(square(shares[2]) * (shares[0] + shares[1]))};
  };
  return loRansac({3, 400, 0, 100}, solve, score, unrefined);
}

/// Of the 24 rotations that take one frame's directions to the other's, the nearest to `rotation`.
Eigen::Matrix3d nearestRotation(const Eigen::Matrix3d& frameA, const Eigen::Matrix3d& frameB,
                                const Eigen::Matrix3d& rotation) {
  Eigen::Matrix3d cosines = frameB.transpose() * rotation * frameA, order = Eigen::Matrix3d::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    Eigen::Index row = 0, column = 0;
    cosines.cwiseAbs().maxCoeff(&row, &column);
    order(row, column) = cosines(row, column) < 0 ? -1 : 1;
    cosines.row(row).setZero();
    cosines.col(column).setZero();
  }
  return order.determinant() > 0 ? Eigen::Matrix3d(frameB * order * frameA.transpose()) : rotation;
}

/// A pose, and the three directions in A's camera.
struct Scene {
  Eigen::Matrix3d rotation;
  Eigen::Vector3d translation;
  Eigen::Matrix3d frame;
};

using Step = Eigen::Matrix<double, 8, 1>;
using Information = Eigen::Matrix<double, 8, 8>;

Scene moved(const Scene& scene, const Step& step) {
  const auto rotationBy = [](const Eigen::Vector3d& vector) {
    return Eigen::Quaterniond(1, vector.x() / 2, vector.y() / 2, vector.z() / 2).normalized().toRotationMatrix();
  };
  const Eigen::Vector3d across = scene.translation.unitOrthogonal();
  return {rotationBy(step.head<3>()) * scene.rotation,
          (scene.translation + step[3] * across + step[4] * scene.translation.cross(across)).normalized(),
          rotationBy(step.tail<3>()) * scene.frame};
}

/// Least squares on the matches and the segments together, under Cauchy's loss. Costs are in nats.
class JointFit {
 public:
  JointFit(const RobustFit& fit, const CameraPair& cameras, const std::array<Segments, 2>& segments)
      : cameras_(cameras), segments_(segments), points_(sampleOf(fit.inliers, kJointPoints, 0)) {
    noise_ = kMatchNoiseFactor * std::max(kLeastNoise, fit.model.medianError);
    double sampled = 0, all = 0;
    for (const Correspondence& c : points_) sampled += c.share;
    for (const Correspondence& c : fit.inliers) all += c.share;
    for (Correspondence& c : points_) c.share *= all / sampled;
  }

  /// With the translation that fits the matches best.
  Scene sceneWith(const Eigen::Matrix3d& rotation, const Eigen::Matrix3d& frame) const {
    Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
    for (const Correspondence& c : points_) {
      const Eigen::Vector3d normal = (rotation * rayOf(c.a, cameras_.a)).cross(rayOf(c.b, cameras_.b));
      scatter += c.share * normal * normal.transpose();
    }
    return {rotation, Eigen::JacobiSVD<Eigen::Matrix3d>(scatter, Eigen::ComputeFullU).matrixU().col(2), frame};
  }

  Eigen::Matrix3d matrixOf(const Scene& scene) const {
    return toPixels(crossMatrix(scene.translation) * scene.rotation, cameras_);
  }

  double matchCost(const Eigen::Matrix3d& matrix) const {
    double cost = 0;
    for (const Correspondence& c : points_) cost += c.share * lossOf(modelError(Model::Essential, matrix, c) / noise_);
    return cost;
  }

  double cost(const Scene& scene) const {
    double sum = matchCost(matrixOf(scene));
    for (int side = 0; side < 2; ++side) {
      const Eigen::Matrix3d frame = frameIn(scene, side);
      for (const Segment& segment : segments_[side]) {
        const int axis = axisOf(segment, frame);
        sum += lossOf(axis < 0 ? kSegmentThreshold : offsetOf(segment, frame.col(axis)));
      }
    }
    return sum;
  }

  /// Levenberg-Marquardt. Also returns the information matrix at the minimum.
  std::pair<Scene, Information> refined(Scene scene) const {
    Information information;
    double damping = 1e-3;
    for (int iteration = 0; iteration < kJointIterations; ++iteration) {
      Step gradient;
      std::tie(information, gradient) = linearisedAt(scene);
      Information damped = information;
      damped.diagonal() = (1 + damping) * information.diagonal().array() + 1;
      const Scene next = moved(scene, -damped.ldlt().solve(gradient));
      const bool better = cost(next) < cost(scene);
      if (better) scene = next;
      damping *= better ? 0.1 : 30;
    }
    return {scene, information};
  }

  static Eigen::Matrix3d frameIn(const Scene& scene, int side) {
    return side == 0 ? scene.frame : Eigen::Matrix3d(scene.rotation * scene.frame);
  }

 private:
  static double lossOf(double residual) { return std::log1p(square(residual) / 2); }

  std::pair<Information, Step> linearisedAt(const Scene& scene) const {
    constexpr double kDifference = 1e-6;  // radians
    // The scene, and then the scene moved along each parameter.
    std::array<Eigen::Matrix3d, 9> matrices;
    std::array<std::array<Eigen::Matrix3d, 9>, 2> frames;
    for (int i = 0; i < 9; ++i) {
      const Scene near = i == 0 ? scene : moved(scene, kDifference * Step::Unit(i - 1));
      std::tie(matrices[i], frames[0][i], frames[1][i]) =
          std::tuple(matrixOf(near), frameIn(near, 0), frameIn(near, 1));
    }
    Information information = Information::Zero();
    Step gradient = Step::Zero();
    const auto add = [&](double share, const auto& residualAt) {
      const double residual = residualAt(0), weight = share / (1 + square(residual) / 2);
      Step row;
      for (int i = 0; i < row.size(); ++i) row[i] = (residualAt(i + 1) - residual) / kDifference;
      information.noalias() += (weight * row) * row.transpose();
      gradient += weight * residual * row;
    };
    for (const Correspondence& c : points_) {
      add(c.share, [&](int i) {
        const Eigen::Vector3d line = matrices[i] * c.a.homogeneous();
        return line.dot(c.b.homogeneous()) / (c.pixelInB.transpose() * line.head<2>()).norm() / noise_;
      });
    }
    for (int side = 0; side < 2; ++side) {
      for (const Segment& segment : segments_[side]) {
        const int axis = axisOf(segment, frames[side][0]);
        if (axis >= 0) add(1, [&](int i) { return offsetOf(segment, frames[side][i].col(axis)); });
      }
    }
    return {information, gradient};
  }

  const CameraPair& cameras_;
  const std::array<Segments, 2>& segments_;
  Points points_;
  double noise_ = 0;  // shared pixels
};

/// For the fit's pose and each rival: with either image's directions, and rotated so that both agree.
std::vector<Scene> startsOf(const RobustFit& fit, const CameraPair& cameras, const JointFit& joint,
                            const Eigen::Matrix3d& frameA, const Eigen::Matrix3d& frameB) {
  std::vector<FittedModel> models = fit.rivals;
  models.push_back(fit.model);
  std::vector<Scene> starts;
  for (const FittedModel& model : models) {
    const RelativePose pose = poseFrom(model.matrix, fit.inliers, cameras);
    starts.push_back({pose.rotation, pose.translation, frameA});
    starts.push_back({pose.rotation, pose.translation, pose.rotation.transpose() * frameB});
    const Eigen::Matrix3d aligned = nearestRotation(frameA, frameB, pose.rotation);
    if (degreesBetween(aligned, pose.rotation) < kMaxCorrection) starts.push_back(joint.sceneWith(aligned, frameA));
  }
  return starts;
}

}  // namespace

std::optional<Eigen::Matrix3d> manhattanFrameOf(const LineSegments& segments, const Camera& camera) {
  const Segments rays = onSphere(segments, camera);
  const std::optional<Eigen::Matrix3d> frame = rays.size() < kMinSegments ? std::nullopt : manhattanFrame(rays);
  return frame && isManhattan(rays, *frame) ? frame : std::nullopt;
}

std::optional<RelativePose> poseWithVanishingPoints(const RobustFit& fit, double uncertainty, const CameraPair& cameras,
                                                    const std::array<LineSegments, 2>& segments) {
  const std::array rays{onSphere(segments[0], cameras.a), onSphere(segments[1], cameras.b)};
  if (std::min(rays[0].size(), rays[1].size()) < kMinSegments) return std::nullopt;
  const std::optional<Eigen::Matrix3d> frameA = manhattanFrame(rays[0]), frameB = manhattanFrame(rays[1]);
  if (!frameA || !frameB) return std::nullopt;
  const JointFit joint(fit, cameras, rays);
  const std::vector<Scene> starts = startsOf(fit, cameras, joint, *frameA, *frameB);
  std::vector<std::pair<Scene, Information>> minima(starts.size());
  parallelFor(starts.size(), 1, [&](std::size_t i) { minima[i] = joint.refined(starts[i]); });
  const auto& [scene, information] = *std::min_element(minima.begin(), minima.end(), [&](const auto& p, const auto& q) {
    return joint.cost(p.first) < joint.cost(q.first);
  });

  const Eigen::Matrix3d matrix = joint.matrixOf(scene);
  RelativePose pose = poseFrom(matrix, fit.inliers, cameras);
  const auto isBehind = [&](const Correspondence& c) { return liesBehind(c, pose, cameras, kMinParallax); };
  const auto behind = static_cast<double>(std::count_if(fit.inliers.begin(), fit.inliers.end(), isBehind));
  if (degreesBetween(pose, poseFrom(fit.model.matrix, fit.inliers, cameras)) > kMaxDeviations * uncertainty ||
      !isManhattan(rays[0], scene.frame) || !isManhattan(rays[1], JointFit::frameIn(scene, 1)) ||
      behind > kMaxShareBehind * static_cast<double>(fit.inliers.size()) ||
      joint.matchCost(matrix) > joint.matchCost(fit.model.matrix) + kMaxMatchCost)
    return std::nullopt;
  const Information covariance = information.ldlt().solve(Information::Identity());
  const auto degreesOf = [](double variance) { return kSystematicError * 180 / kPi * std::sqrt(variance); };
  pose.rotationUncertainty = degreesOf(covariance.topLeftCorner<3, 3>().trace());
  pose.translationUncertainty = degreesOf(covariance.block<2, 2>(3, 3).trace());
  pose.usedVanishingPoints = true;
  return pose;
}

}  // namespace affmatch::detail
