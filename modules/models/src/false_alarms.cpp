#include "false_alarms.hpp"

#include <opencv2/core.hpp>

#include "geometry/point_grid.hpp"

namespace affmatch::detail {
namespace {

constexpr double kPatchCells = 2500;     // in each image; a cell is about as large as a descriptor's patch
constexpr double kFirstThreshold = 0.5;  // shared pixels
constexpr double kThresholdStep = 1.1;
constexpr std::size_t kMispairings = 1000;

double logBinomial(double n, double k) {
  int sign = 0;  // the plain lgamma writes a global
  return lgamma_r(n + 1, &sign) - lgamma_r(k + 1, &sign) - lgamma_r(n - k + 1, &sign);
}

/// That a false match lies within kMaxThreshold of the model: in a band along the image's diagonal, or in a disc. Where
/// the points crowd, those that are paired with another row's partner show that it is likelier.
double chanceOfInlier(const Points& points, const Eigen::Matrix3d& matrix, const FitOptions& options) {
  const Box& extent = (*options.extents)[1];
  const double area = (extent.max - extent.min).cwiseMax(1).prod() /
                      medianOver(points, [](const Correspondence& c) { return std::abs(c.pixelInB.determinant()); });
  const double uniform =
      isEpipolar(options.kind) ? 2 * kMaxThreshold * std::sqrt(2 / area) : kPi * square(kMaxThreshold) / area;
  cv::RNG random(1);
  double hits = 0;
  for (std::size_t i = 0; i < kMispairings; ++i) {
    const Correspondence &p = points[random(points.size())], &q = points[random(points.size())];
    hits += &p != &q && modelError(options.kind, matrix, p.a, q.b, q.pixelInB) < kMaxThreshold ? 1 : 0;
  }
  return std::max(uniform, (hits - std::sqrt(hits)) / kMispairings);
}

}  // namespace

Consensus consensusOf(const Points& points, const Eigen::Matrix3d& matrix, double maxThreshold, std::size_t sampleSize,
                      const FitOptions& options) {
  if (points.size() <= sampleSize) return {};
  std::vector<double> thresholds{maxThreshold};
  while (thresholds.front() > kFirstThreshold)
    thresholds.insert(thresholds.begin(), thresholds.front() / kThresholdStep);
  std::vector<std::vector<const Correspondence*>> within(thresholds.size() + 1);
  for (const Correspondence& c : points) {
    const double error = modelError(options.kind, matrix, c);
    if (error <= maxThreshold)
      within[std::lower_bound(thresholds.begin(), thresholds.end(), error) - thresholds.begin()].push_back(&c);
  }
  const double widest = chanceOfInlier(points, matrix, options);
  const auto count = static_cast<double>(points.size()), sample = static_cast<double>(sampleSize);
  const double solutions = options.kind == Model::Essential ? 10 : options.kind == Model::Fundamental ? 3 : 1;
  const auto natsOf = [&](double inliers, double threshold) {
    if (inliers <= sample) return -HUGE_VAL;
    const double chance = widest * std::pow(threshold / kMaxThreshold, isEpipolar(options.kind) ? 1 : 2);
    return -(std::log(solutions * count) + logBinomial(count, inliers) + logBinomial(inliers, sample) +
             (inliers - sample) * std::log(chance));
  };
  const GridLayout inA((*options.extents)[0], kPatchCells), inB((*options.extents)[1], kPatchCells);
  std::vector<bool> usedA(inA.cells()), usedB(inB.cells());
  Consensus best;
  double inliers = 0, independent = 0;
  for (std::size_t i = 0; i < thresholds.size(); ++i) {
    for (const Correspondence* c : within[i]) {
      const int cellA = inA.cell(c->a), cellB = inB.cell(c->b);
      ++inliers;
      if (usedA[cellA] || usedB[cellB]) continue;
      usedA[cellA] = usedB[cellB] = true;
      ++independent;
    }
    best.nats = std::max(best.nats, natsOf(independent, thresholds[i]));
    // The best of each cell understate the noise, so all inliers choose the threshold.
    if (const double nats = natsOf(inliers, thresholds[i]); nats > best.natsOfAll)
      std::tie(best.natsOfAll, best.threshold) = std::pair(nats, thresholds[i]);
  }
  return best;
}

}  // namespace affmatch::detail
