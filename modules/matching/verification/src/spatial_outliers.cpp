#include "verification/spatial_outliers.hpp"

#include "geometry/local_affinity.hpp"
#include "neighbours.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kEnoughNeighbours = 30;  // far more than the few that share a patch with a match, and its error
constexpr double kMedianTestFloor = 0.1;       // shared pixels; the paper's value
constexpr double kMaxNormalisedResidual = 2.5;
constexpr double kCauchyScale = 1.5;  // times the median residual
constexpr int kReweightings = 2;
constexpr std::size_t kTestsPerTask = 128;

/// A match with too few neighbours to judge it passes.
bool passesMedianTest(const Match& own, const std::vector<const Match*>& neighbours) {
  if (neighbours.size() < kEnoughNeighbours) return true;
  const Eigen::Matrix2d toShared = SharedPixels(own.local).fromB;
  std::vector<double> residuals(neighbours.size());
  double spread = 1, residual = 0;
  for (int pass = 0; pass <= kReweightings; ++pass) {
    AffinityFit fit(own.a.centre, own.b.centre);
    for (std::size_t k = 0; k < neighbours.size(); ++k) {
      fit.addPoints(neighbours[k]->a.centre, neighbours[k]->b.centre,
                    1 / (1 + square(residuals[k] / (kCauchyScale * spread))));
    }
    const Affinity local = fit.solve();
    const auto residualOf = [&](const Match* m) { return (toShared * (local(m->a.centre) - m->b.centre)).norm(); };
    residual = residualOf(&own);
    if (!(residual > kMaxNormalisedResidual * kMedianTestFloor)) return true;  // also for collinear neighbours
    std::transform(neighbours.begin(), neighbours.end(), residuals.begin(), residualOf);
    spread = medianOf(residuals) + kMedianTestFloor;
  }
  return residual < kMaxNormalisedResidual * spread;
}

}  // namespace

Regions withoutSpatialOutliers(const Regions& regions) {
  const std::vector<Match> all = matchesOf(regions);
  const NeighboursInRegion neighbours(all);
  std::vector<char> passes(all.size());
  parallelFor(all.size(), kTestsPerTask, [&](std::size_t i) {
    passes[i] = static_cast<char>(passesMedianTest(all[i], neighbours.around(all[i], kEnoughNeighbours)));
  });
  std::size_t next = 0;
  return keepMatchesIf(regions, [&](const Match& /*match*/) { return passes[next++] != 0; });
}

}  // namespace affmatch::detail
