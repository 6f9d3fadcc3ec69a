#include "parallax_frame.hpp"

#include <Eigen/Dense>

#include "base/numeric.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMinRigidShare = 0.95;   // of the matches
constexpr double kRangeMargin = 0.2;      // of the matches' range, at each end: the nearest thing may have none
constexpr double kMinRangeMargin = 0.03;  // of the image's side
constexpr double kAlikeShape = 0.3;       // of a match's affine transform from the plane's
constexpr double kNarrowShare = 0.85;     // of the matches

/// The plane of the fundamental matrix that passes nearest to the matches: H = [e]x F + e v', where v is linear.
Eigen::Matrix3d middlePlane(const Eigen::Matrix3d& fundamental, const Eigen::Vector3d& epipoleInB,
                            const std::vector<Match>& matches) {
  const Eigen::Matrix3d base = -fundamental.colwise().cross(epipoleInB);
  Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  for (const Match& match : matches) {
    const Eigen::Vector3d a = match.a.centre.homogeneous(), image = base * a;
    const Eigen::Vector2d along = epipoleInB.head<2>() - epipoleInB.z() * match.b.centre;
    normal += along.squaredNorm() * a * a.transpose();
    right -= along.dot(image.head<2>() - image.z() * match.b.centre) * a;
  }
  return base + epipoleInB * (normal.inverse() * right).transpose();
}

}  // namespace

double ParallaxFrame::parallaxOf(const Match& match) const {
  return directionAt(match.a.centre).dot(projected(match.b.centre, plane.inverse()) - match.a.centre);
}

std::optional<ParallaxFrame> parallaxFrameOf(const RigidMotion& motion, double side) {
  const auto& [model, matches, inlierRatio] = motion;
  if (inlierRatio < kMinRigidShare || model.configuration != Configuration::General) return std::nullopt;

  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(model.matrix, Eigen::ComputeFullU | Eigen::ComputeFullV);
  ParallaxFrame frame{middlePlane(model.matrix, svd.matrixU().col(2), matches), svd.matrixV().col(2)};
  double alike = 0;
  for (const Match& match : matches) {
    const double parallax = frame.parallaxOf(match);
    if (!std::isfinite(parallax)) return std::nullopt;
    frame.least = std::min(frame.least, parallax);
    frame.most = std::max(frame.most, parallax);
    const Eigen::Matrix2d rest = linearised(frame.plane, match.a.centre).linear.inverse() * match.local;
    alike += (rest - Eigen::Matrix2d::Identity()).norm() < kAlikeShape ? 1 : 0;
  }
  const double margin = std::max(kMinRangeMargin * side, kRangeMargin * (frame.most - frame.least));
  frame.least -= margin;
  frame.most += margin;
  frame.narrow = alike > kNarrowShare * static_cast<double>(matches.size());
  return frame;
}

}  // namespace affmatch::detail
