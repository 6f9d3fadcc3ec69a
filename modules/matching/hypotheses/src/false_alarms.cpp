#include "false_alarms.hpp"

#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"

namespace affmatch::detail {
namespace {

constexpr double kIndependentCells = 2500;  // in each image; a cell is about as large as a descriptor's patch
constexpr double kMinThreshold = 0.5;       // shared pixels

double logBinomial(double n, double k) {
  int sign = 0;  // the plain lgamma writes a global
  return lgamma_r(n + 1, &sign) - lgamma_r(k + 1, &sign) - lgamma_r(n - k + 1, &sign);
}

}  // namespace

PointEvidence evidenceOfPoints(const Pair& pair, const std::vector<Match>& matches, const Constraint& model,
                               double maxThreshold) {
  std::vector<std::pair<double, std::size_t>> ranked;
  std::vector<double> zooms;
  for (const Match& match : matches) {
    ranked.emplace_back(residualOf(match, model), ranked.size());
    zooms.push_back(std::max(1.0, std::abs(match.local.determinant())));
  }
  std::sort(ranked.begin(), ranked.end());
  const GridLayout inA(extentOf(pair.a), kIndependentCells), inB(extentOf(pair.b), kIndependentCells);
  std::vector<bool> usedA(inA.cells()), usedB(inB.cells());
  std::vector<double> errors;  // of the independent matches
  for (const auto& [error, i] : ranked) {
    const int cellA = inA.cell(matches[i].a.centre), cellB = inB.cell(matches[i].b.centre);
    if (usedA[cellA] || usedB[cellB]) continue;
    usedA[cellA] = usedB[cellB] = true;
    errors.push_back(error);
  }

  const double area = areaOf(extentOf(pair.b)) / medianOf(zooms);  // in shared pixels
  const auto count = static_cast<double>(errors.size()), sample = static_cast<double>(minimalSampleOf(model.kind));
  PointEvidence best;
  for (std::size_t i = minimalSampleOf(model.kind); i < errors.size() && errors[i] <= maxThreshold; ++i) {
    const double threshold = std::max(errors[i], kMinThreshold), inliers = static_cast<double>(i) + 1;
    // That a random match is an inlier: it lies in a band along the image's diagonal, or in a disc.
    const double chance = isEpipolar(model.kind) ? 2 * threshold * std::sqrt(2 / area) : kPi * square(threshold) / area;
    const double nats = -(std::log(count) + logBinomial(count, inliers) + logBinomial(inliers, sample) +
                          (inliers - sample) * std::log(chance));
    if (nats > best.nats) best = {nats, threshold};
  }
  return best;
}

}  // namespace affmatch::detail
