#include "global_alignment.hpp"

#include <Eigen/Geometry>

#include "geometry/local_affinity.hpp"
#include "imaging/block_matching.hpp"
#include "models/two_view_geometry.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr int kSurveyPoints = 48;  // each way, on which the common part is measured
constexpr double kBlocksAcross = 11;
constexpr double kMinAlignmentScore = 1;     // unrelated images mostly score less
constexpr double kAlignmentAgreement = 1.5;  // samples
constexpr double kChanceShare = 0.06;        // of the blocks agree with some affine transform anyway
constexpr double kSeedScale = 2.5;           // samples
constexpr double kSeedTrust = 0.2;           // as the distinctness of a descriptor
constexpr double kPerspectiveSide = 150;     // samples; from here on, the blocks are exact enough to fix a homography

/// The box around the points of A that the homography takes into B, and their area in pixels of A and shared pixels.
struct CommonPart {
  Eigen::AlignedBox2d box;
  double area = 0;
  double sharedArea = 0;
};

CommonPart survey(const PreparedImage& a, const PreparedImage& b, const Eigen::Matrix3d& homography) {
  const Eigen::Vector2d cell = Eigen::Vector2d(a.size().width, a.size().height) / kSurveyPoints;
  CommonPart common;
  for (int y = 0; y < kSurveyPoints; ++y) {
    for (int x = 0; x < kSurveyPoints; ++x) {
      const Eigen::Vector2d point = cell.cwiseProduct(Eigen::Vector2d(x + 0.5, y + 0.5));
      const Affinity map = linearised(homography, point);
      if (!a.contains(point) || !isPlausible(map.linear) || !b.contains(map(point))) continue;
      common.box.extend(point - cell / 2).extend(point + cell / 2);
      common.area += cell.prod();
      common.sharedArea += cell.prod() / SharedPixels(map.linear).inA.determinant();
    }
  }
  return common;
}

std::vector<Match> seedsOver(const CommonPart& common, double across, double scale, const PreparedImage& a,
                             const PreparedImage& b, const Eigen::Matrix3d& homography) {
  if (common.area == 0) return {};
  const Eigen::Array2i counts =
      (common.box.sizes() * across / std::sqrt(common.area)).array().round().max(1).cast<int>();
  std::vector<Match> seeds;
  for (int i = 0; i < counts.prod(); ++i) {
    const Eigen::Array2d place =
        (Eigen::Array2i(i % counts.x(), i / counts.x()).cast<double>() + 0.5) / counts.cast<double>();
    const Eigen::Vector2d point = common.box.min().array() + place * common.box.sizes().array();
    const Affinity map = linearised(homography, point);
    if (a.contains(point) && isPlausible(map.linear) && b.contains(map(point)))
      seeds.push_back(seedAt(point, map, scale));
  }
  return seeds;
}

GlobalAlignment refineOnce(const PreparedImage& a, const PreparedImage& b, const Eigen::Matrix3d& homography,
                           double side) {
  const CommonPart common = survey(a, b, homography);
  const double step = std::max(1.0, std::sqrt(common.sharedArea) / side);
  const std::vector<Match> seeds = seedsOver(common, kBlocksAcross, kSeedScale * step, a, b, homography);
  const StructureField &fieldA = a.structure(), &fieldB = b.structure();
  std::vector<std::optional<BlockMatch>> blocks(seeds.size());
  parallelFor(seeds.size(), 8, [&](std::size_t i) {
    blocks[i] = matchStructure(fieldA, fieldB, seeds[i].a.centre, {seeds[i].b.centre, seeds[i].local}, step);
  });
  // The correction is fitted within B, so that an affine one keeps the guess's perspective.
  std::vector<Correspondence> shifts;
  std::vector<Eigen::Vector2d> points;
  double tried = 0;
  for (std::size_t i = 0; i < seeds.size(); ++i) {
    const std::optional<BlockMatch>& block = blocks[i];
    tried += block ? 1 : 0;
    if (!block || block->correlation == 0) continue;
    shifts.push_back({seeds[i].b.centre, block->point, seeds[i].b.axes / kSeedScale});
    points.push_back(seeds[i].a.centre);
  }
  const Model kind = side < kPerspectiveSide ? Model::Affine : Model::Homography;
  const std::optional<RobustFit> correction = estimateTwoViewGeometry(shifts, {kind, kAlignmentAgreement}).fit;
  if (!correction) return {homography};
  GlobalAlignment alignment{correction->model.matrix * homography};
  for (std::size_t i = 0; i < shifts.size(); ++i) {
    const Affinity map = linearised(alignment.homography, points[i]);
    const bool agrees = modelError(kind, correction->model.matrix, shifts[i]) <= kAlignmentAgreement;
    if (agrees && isPlausible(map.linear)) alignment.seeds.push_back(seedAt(points[i], map, kSeedScale * step));
  }
  alignment.score = (static_cast<double>(alignment.seeds.size()) - kChanceShare * tried) / std::sqrt(tried);
  return alignment;
}

}  // namespace

std::vector<Match> seedsOn(const SeedGrid& grid, const PreparedImage& a, const PreparedImage& b,
                           const Eigen::Matrix3d& homography) {
  const CommonPart common = survey(a, b, homography);
  return seedsOver(common, grid.across, std::max(kSeedScale, grid.scale * std::sqrt(common.sharedArea)), a, b,
                   homography);
}

Match seedAt(const Eigen::Vector2d& point, const Affinity& map, double scale) {
  const Frame frame{point, scale * SharedPixels(map.linear).inA};
  return {frame, transformed(frame, map), map.linear, 1, kSeedTrust, 0, MatchKind::Guided};
}

GlobalAlignment refineAlignment(const PreparedImage& a, const PreparedImage& b, GlobalAlignment alignment,
                                const std::vector<double>& sides) {
  for (const double side : sides) {
    GlobalAlignment finer = refineOnce(a, b, alignment.homography, side);
    if (finer.score > kMinAlignmentScore) alignment = std::move(finer);
  }
  return alignment;
}

}  // namespace affmatch::detail
