#include "axis_aligned_motion.hpp"

#include <opencv2/imgproc.hpp>

#include "geometry/local_affinity.hpp"
#include "hypotheses/agreement.hpp"
#include "models/lo_ransac.hpp"
#include "pair/ablation.hpp"

namespace affmatch::detail {
namespace {

constexpr double kAxisAlignedError = 0.6;  // pixels of B
constexpr double kUprightError = 0.06;     // relative, of a match's own affine transform
constexpr double kStaticDrift = 0.05;      // of B's diagonal, at any corner: about what a crop moves it by
constexpr double kAxisAlignedShare = 0.4;  // of a hypothesis's matches; those on structure spread far around a logo
constexpr double kMinCopiedShare = 0.1;    // of the texture
constexpr int kMaxAxisAlignedIterations = 100;
constexpr std::size_t kAxisAlignedVoters = 300;

/// The right-angle rotation that comes nearest to an affine transform.
Eigen::Matrix2d rightAngleRotationOf(const Eigen::Matrix2d& linear) {
  const Eigen::Vector2d axis = nearestAllowed(Model::Rigid, linear).col(0);
  return rotationTo((axis / axis.cwiseAbs().maxCoeff()).cast<int>().cast<double>());
}

bool isUpright(const Match& match) {
  const Eigen::Matrix2d scaled = std::sqrt(match.local.determinant()) * rightAngleRotationOf(match.local);
  return (match.local - scaled).norm() < kUprightError * scaled.norm();
}

/// By least squares.
Eigen::Matrix3d axisAlignedThrough(const std::vector<const Match*>& matches) {
  const Eigen::Matrix2d rotation = rightAngleRotationOf(matches[0]->local);
  Eigen::Vector2d meanA = Eigen::Vector2d::Zero(), meanB = meanA;
  for (const Match* match : matches) {
    meanA += match->a.centre / matches.size();
    meanB += match->b.centre / matches.size();
  }
  double along = 0, spread = 0;
  for (const Match* match : matches) {
    along += (rotation * (match->a.centre - meanA)).dot(match->b.centre - meanB);
    spread += (match->a.centre - meanA).squaredNorm();
  }
  const double scale = along / spread;
  return toHomography({scale * rotation, meanB - scale * rotation * meanA});
}

bool isStatic(const Eigen::Matrix3d& matrix, const Box& a, const Box& b) {
  const Eigen::Vector2d p = projected(a.min, matrix), q = projected(a.max, matrix);
  return std::max((p.cwiseMin(q) - b.min).norm(), (p.cwiseMax(q) - b.max).norm()) <
         kStaticDrift * (b.max - b.min).norm();
}

bool isInlier(const Match& match, const Eigen::Matrix3d& motion) {
  return (projected(match.a.centre, motion) - match.b.centre).squaredNorm() < square(kAxisAlignedError);
}

/// The axis-aligned motion, or with `staticOnly` the static one, that most matches follow.
std::optional<Eigen::Matrix3d> findAxisAligned(const Pair& pair, const Regions& regions, bool staticOnly) {
  std::vector<std::vector<const Match*>> byRegion;
  std::vector<const Match*> upright;
  for (const VerifiedRegion& region : regions) {
    std::vector<const Match*> own;
    for (const VerifiedMatch& one : region.matches) {
      if (isUpright(one.match)) own.push_back(upright.emplace_back(&one.match));
    }
    if (!own.empty()) byRegion.push_back(std::move(own));
  }
  if (upright.empty()) return std::nullopt;
  const std::size_t stride = upright.size() / kAxisAlignedVoters + 1;
  const auto inliersOf = [&](const Eigen::Matrix3d& motion) {
    std::vector<const Match*> inliers;
    for (std::size_t i = 0; i < upright.size(); i += stride) {
      if (isInlier(*upright[i], motion)) inliers.push_back(upright[i]);
    }
    return inliers;
  };
  const auto solve = [&](cv::RNG& random) {
    // Half of the samples come from one region, however small.
    const auto& some = random(2) == 0 ? upright : byRegion[random(byRegion.size())];
    return std::array{axisAlignedThrough({some[random(some.size())], some[random(some.size())]})};
  };
  const auto score = [&](const Eigen::Matrix3d& motion, double /*toBeat*/) {
    if (staticOnly && !isStatic(motion, extentOf(pair.a), extentOf(pair.b))) return RansacScore();
    const auto count = static_cast<double>(inliersOf(motion).size() * stride);
    return RansacScore{count, std::min(1.0, count / static_cast<double>(upright.size()))};
  };
  return loRansac({2, kMaxAxisAlignedIterations, pair.options.seed}, solve, score,
                  [&](const Eigen::Matrix3d& motion) { return axisAlignedThrough(inliersOf(motion)); });
}

void measureAgreement(const PreparedImage& a, const PreparedImage& b, AxisAlignedMotion& motion) {
  const Agreement coarse = agreementUnder(motion.matrix, a, b, kCoarseSigma);
  if (coarse.mask.empty() || coarse.share > kAllAgrees) return;
  const Agreement fine = agreementUnder(motion.matrix, a, b, kFineSigma);
  // A static scene agrees at every scale. Fixed-pattern noise agrees only at the fine one, which noise and compression
  // spoil.
  const bool isFixedPattern = coarse.share < fine.share / 2;
  motion.agreement = isFixedPattern ? coarse.share : std::max(fine.share, coarse.share);
  cv::resize(fine.mask, motion.explained, a.size(), 0, 0, cv::INTER_NEAREST);
  motion.edgesAgree =
      motion.agreement > kSceneAgreement ||
      (!isFixedPattern && edgesAgree(motion.matrix, a, b, motion.explained) && isEnabled("edge agreement"));
}

}  // namespace

Regions takeStaticRegions(const Pair& pair, Regions& regions) {
  const std::optional<Eigen::Matrix3d> motion = findAxisAligned(pair, regions, true);
  return takeFittingRegions(regions, [&](const Match& match) { return motion && isInlier(match, *motion); });
}

std::optional<AxisAlignedMotion> asAxisAligned(const Pair& pair, const Regions& regions) {
  const std::optional<Eigen::Matrix3d> matrix = findAxisAligned(pair, regions, false);
  if (!matrix) return std::nullopt;
  AxisAlignedMotion motion{*matrix, isStatic(*matrix, extentOf(pair.a), extentOf(pair.b))};
  const double inliers = countMatchesIf(regions, [&](const Match& m) { return isInlier(m, *matrix); });
  const double copied =
      countMatchesIf(regions, [&](const Match& m) { return isInlier(m, *matrix) && !isOnStructure(m); });
  // An aligned multimodal pair shows no copy. So what only structure has found must agree in some grey values too.
  const double least = kAxisAlignedShare * static_cast<double>(matchCount(regions));
  if ((motion.isStatic ? inliers : copied) <= least) return std::nullopt;
  if (pair.alignsPixels()) measureAgreement(*pair.a.pixels, *pair.b.pixels, motion);
  return copied > least || motion.agreement > kMinCopiedShare ? std::optional(motion) : std::nullopt;
}

}  // namespace affmatch::detail
