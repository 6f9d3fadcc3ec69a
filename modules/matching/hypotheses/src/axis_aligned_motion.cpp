#include "axis_aligned_motion.hpp"

#include <opencv2/imgproc.hpp>

#include "geometry/local_affinity.hpp"
#include "hypotheses/agreement.hpp"

namespace affmatch::detail {
namespace {

constexpr double kAxisAlignedError = 0.6;  // pixels of B
constexpr double kUprightError = 0.06;     // relative, of a match's own affine transform
constexpr double kStaticDrift = 0.05;      // of B's diagonal, at any corner: about what a crop moves it by
constexpr int kAxisAlignedTrials = 60;
constexpr std::size_t kAxisAlignedVoters = 300;
constexpr std::size_t kMinAxisAligned = 8;  // matches

/// The whole right-angle rotations that come nearest to an affine transform.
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
  const Eigen::Matrix2d turn = rightAngleRotationOf(matches[0]->local);
  Eigen::Vector2d meanA = Eigen::Vector2d::Zero(), meanB = meanA;
  for (const Match* match : matches) {
    meanA += match->a.centre / matches.size();
    meanB += match->b.centre / matches.size();
  }
  double along = 0, spread = 0;
  for (const Match* match : matches) {
    along += (turn * (match->a.centre - meanA)).dot(match->b.centre - meanB);
    spread += (match->a.centre - meanA).squaredNorm();
  }
  const double scale = along / spread;
  return toHomography({scale * turn, meanB - scale * turn * meanA});
}

bool isStatic(const Eigen::Matrix3d& matrix, const Box& a, const Box& b) {
  const Eigen::Vector2d p = projected(a.min, matrix), q = projected(a.max, matrix);
  return std::max((p.cwiseMin(q) - b.min).norm(), (p.cwiseMax(q) - b.max).norm()) <
         kStaticDrift * (b.max - b.min).norm();
}

}  // namespace

bool isInlier(const Match& match, const AxisAlignedMotion& axisAligned) {
  return (projected(match.a.centre, axisAligned.matrix) - match.b.centre).squaredNorm() < square(kAxisAlignedError);
}

std::optional<AxisAlignedMotion> findAxisAlignedMotion(const Pair& pair, const std::vector<VerifiedMatch>& matches,
                                                       bool staticOnly) {
  std::map<int, std::vector<const Match*>> regions;
  std::vector<const Match*> upright;
  for (const VerifiedMatch& one : matches) {
    if (isUpright(one.match)) regions[one.match.region].push_back(upright.emplace_back(&one.match));
  }
  if (upright.size() < kMinAxisAligned) return std::nullopt;
  const auto inlying = [&](const AxisAlignedMotion& axisAligned, std::size_t stride) {
    std::vector<const Match*> found;
    for (std::size_t i = 0; i < upright.size(); i += stride) {
      if (isInlier(*upright[i], axisAligned)) found.push_back(upright[i]);
    }
    return found;
  };
  const Box extentA = extentOf(pair.a), extentB = extentOf(pair.b);
  cv::RNG random(1);
  std::optional<AxisAlignedMotion> best;
  std::size_t most = 0;
  for (int trial = 0; trial < kAxisAlignedTrials; ++trial) {
    // Every other pair comes from one region, however small.
    const auto& some = trial % 2 == 0 ? upright : std::next(regions.begin(), random(regions.size()))->second;
    const AxisAlignedMotion tried{
        axisAlignedThrough({some[random(some.size())], some[random(some.size())]}), false, 1, {}};
    if (staticOnly && !isStatic(tried.matrix, extentA, extentB)) continue;
    const std::size_t votes = inlying(tried, upright.size() / kAxisAlignedVoters + 1).size();
    if (votes > most) std::tie(best, most) = std::pair(tried, votes);
  }
  for (int pass = 0; pass < 2 && best; ++pass) {
    const std::vector<const Match*> inliers = inlying(*best, 1);
    if (inliers.size() < kMinAxisAligned) return std::nullopt;
    best->matrix = axisAlignedThrough(inliers);
    best->still = isStatic(best->matrix, extentA, extentB);
  }
  return best && (best->still || !staticOnly) ? best : std::nullopt;
}

AxisAlignedMotion withAgreement(AxisAlignedMotion axisAligned, const Pair& pair) {
  if (pair.primaryVerifier() != Witness::Grey) return axisAligned;
  const PreparedImage &a = *pair.a.pixels, &b = *pair.b.pixels;
  const Agreement coarse = agreementUnder(axisAligned.matrix, a, b, kCoarseSigma);
  if (coarse.mask.empty() || coarse.share > kAllAgrees) return axisAligned;
  const Agreement fine = agreementUnder(axisAligned.matrix, a, b, kFineSigma);
  // Noise and compression spoil the fine scale, and a thin overlay the coarse one.
  axisAligned.agreement = std::max(fine.share, coarse.share);
  cv::resize(fine.mask, axisAligned.explained, a.size(), 0, 0, cv::INTER_NEAREST);
  return axisAligned;
}

}  // namespace affmatch::detail
