#include "pair/constraint.hpp"

#include "geometry/local_affinity.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMaxTransferError = 2;  // shared pixels
constexpr double kMaxEpipolarError = 1;
constexpr double kSameMotion = 1.5;  // pixels; the scene drags a match on dust about half as far

constexpr double kMaxToleranceFactor = 3;

Eigen::Matrix2d toleranceOf(const Match& match) {
  const SharedPixels shared(match.local);
  if (match.witness == Witness::Grey || match.covariance.isZero(0)) return match.local * shared.inA;
  const double deviation = std::sqrt((shared.fromB * match.covariance * shared.fromB.transpose()).trace() / 2);
  const double most = match.witness == Witness::None ? INFINITY : kMaxToleranceFactor;
  return std::clamp(deviation / kUsualDeviation, 1.0, most) * match.local * shared.inA;
}

}  // namespace

bool Constraint::isInlier(const Match& match, double slack) const {
  if (slack == 0 && knownMotion && follows(*knownMotion, match.a.centre, match.b.centre)) return false;
  if (kind == Model::None) return true;
  const Correspondence c = undistorted(correspondenceOf(match), cameras);
  return modelError(kind, matrix, c) <= maxError + slack ||
         (runnerUp && modelError(kind, *runnerUp, c) <= maxError + slack);
}

double residualOf(const Match& match, const Constraint& model) {
  const Correspondence c{match.a.centre, match.b.centre, match.local * SharedPixels(match.local).inA};
  const double error = modelError(model.kind, model.matrix, undistorted(c, model.cameras));
  return std::isfinite(error) ? error : INFINITY;
}

bool follows(const Eigen::Matrix3d& motion, const Eigen::Vector2d& a, const Eigen::Vector2d& b) {
  return (projected(a, motion) - b).squaredNorm() < square(kSameMotion);
}

Constraint Constraint::reversed() const {
  Constraint result{kind,
                    isEpipolar(kind) ? Eigen::Matrix3d(matrix.transpose()) : Eigen::Matrix3d(matrix.inverse()),
                    maxError,
                    {cameras.b, cameras.a}};
  if (runnerUp) result.runnerUp.emplace(runnerUp->transpose());
  if (knownMotion) result.knownMotion.emplace(knownMotion->inverse());
  return result;
}

CameraPair camerasOf(const MatchOptions& options) {
  if (!options.intrinsicsA) return {};
  const Camera a{*options.intrinsicsA, options.distortionA};
  return {a, options.intrinsicsB ? Camera{*options.intrinsicsB, options.distortionB} : a};
}

double maxModelError(const MatchOptions& options) {
  if (options.maxModelError > 0) return options.maxModelError;
  return isEpipolar(options.model) ? kMaxEpipolarError : kMaxTransferError;
}

Correspondence correspondenceOf(const Match& match) {
  return {match.a.centre, match.b.centre, toleranceOf(match), match.region, match.covariance, match.local};
}

Match reversed(Match match) {
  std::swap(match.a, match.b);
  std::swap(match.featureA, match.featureB);
  match.local = match.local.inverse().eval();
  match.covariance = match.local * match.covariance * match.local.transpose();
  return match;
}

}  // namespace affmatch::detail
