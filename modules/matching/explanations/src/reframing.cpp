#include "reframing.hpp"

#include <opencv2/imgproc.hpp>

#include "explanations/agreement.hpp"
#include "geometry/local_affinity.hpp"

namespace affmatch::detail {
namespace {

constexpr double kReframingError = 0.6;  // pixels of B
constexpr double kUprightError = 0.06;   // relative, of a match's own affinity
constexpr double kStillDrift = 0.05;     // of B's diagonal, at any corner: about what a crop moves it by
constexpr int kReframingTrials = 60;
constexpr std::size_t kReframingVoters = 300;
constexpr std::size_t kMinReframed = 8;  // matches

/// The whole quarter turns that come nearest to an affinity.
Eigen::Matrix2d quarterTurnsOf(const Eigen::Matrix2d& linear) {
  const Eigen::Vector2d axis = nearestAllowed(Model::Rigid, linear).col(0);
  return rotationTo((axis / axis.cwiseAbs().maxCoeff()).cast<int>().cast<double>());
}

bool isUpright(const Match& match) {
  const Eigen::Matrix2d scaled = std::sqrt(match.local.determinant()) * quarterTurnsOf(match.local);
  return (match.local - scaled).norm() < kUprightError * scaled.norm();
}

/// By least squares.
Eigen::Matrix3d reframingThrough(const std::vector<const Match*>& matches) {
  const Eigen::Matrix2d turn = quarterTurnsOf(matches[0]->local);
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

bool isStill(const Eigen::Matrix3d& matrix, const Box& a, const Box& b) {
  const Eigen::Vector2d p = projected(a.min, matrix), q = projected(a.max, matrix);
  return std::max((p.cwiseMin(q) - b.min).norm(), (p.cwiseMax(q) - b.max).norm()) <
         kStillDrift * (b.max - b.min).norm();
}

}  // namespace

bool obeys(const Match& match, const Reframing& reframing) {
  return (projected(match.a.centre, reframing.matrix) - match.b.centre).squaredNorm() < square(kReframingError);
}

std::optional<Reframing> findReframing(const Pair& pair, const std::vector<VerifiedMatch>& matches, bool stillOnly) {
  std::map<int, std::vector<const Match*>> regions;
  std::vector<const Match*> upright;
  for (const VerifiedMatch& one : matches) {
    if (isUpright(one.match)) regions[one.match.region].push_back(upright.emplace_back(&one.match));
  }
  if (upright.size() < kMinReframed) return std::nullopt;
  const auto obeying = [&](const Reframing& reframing, std::size_t stride) {
    std::vector<const Match*> found;
    for (std::size_t i = 0; i < upright.size(); i += stride) {
      if (obeys(*upright[i], reframing)) found.push_back(upright[i]);
    }
    return found;
  };
  const Box extentA = extentOf(pair.a), extentB = extentOf(pair.b);
  cv::RNG random(1);
  std::optional<Reframing> best;
  std::size_t most = 0;
  for (int trial = 0; trial < kReframingTrials; ++trial) {
    // Every other pair comes from one region, however small.
    const auto& some = trial % 2 == 0 ? upright : std::next(regions.begin(), random(regions.size()))->second;
    const Reframing tried{reframingThrough({some[random(some.size())], some[random(some.size())]}), false, 1, {}};
    if (stillOnly && !isStill(tried.matrix, extentA, extentB)) continue;
    const std::size_t votes = obeying(tried, upright.size() / kReframingVoters + 1).size();
    if (votes > most) std::tie(best, most) = std::pair(tried, votes);
  }
  for (int pass = 0; pass < 2 && best; ++pass) {
    const std::vector<const Match*> inliers = obeying(*best, 1);
    if (inliers.size() < kMinReframed) return std::nullopt;
    best->matrix = reframingThrough(inliers);
    best->still = isStill(best->matrix, extentA, extentB);
  }
  return best && (best->still || !stillOnly) ? best : std::nullopt;
}

Reframing withAgreement(Reframing reframing, const Pair& pair) {
  if (pair.firstWitness() != Witness::Grey) return reframing;
  const PreparedImage &a = *pair.a.pixels, &b = *pair.b.pixels;
  const Agreement coarse = agreementUnder(reframing.matrix, a, b, kCoarseSigma);
  if (coarse.mask.empty() || coarse.share > kAllAgrees) return reframing;
  const Agreement fine = agreementUnder(reframing.matrix, a, b, kFineSigma);
  // A scene that stays does so at every scale. A sensor's pattern shows only at the finest, and noise and compression
  // spoil only that.
  reframing.agreement = coarse.share < fine.share / 2 ? coarse.share : std::max(fine.share, coarse.share);
  cv::resize(fine.mask, reframing.explained, a.size(), 0, 0, cv::INTER_NEAREST);
  return reframing;
}

}  // namespace affmatch::detail
