#include "imaging/point_search.hpp"

#include <Eigen/LU>

#include "base/numeric.hpp"
#include "imaging/block_matching.hpp"

namespace affmatch::detail {
namespace {

constexpr double kRefinement = 2.5;  // the ratio of one step to the next

}  // namespace

bool isConvincing(const std::optional<Alignment>& found) {
  constexpr double kMinCorrelation = 0.8;
  constexpr double kMinCoreCorrelation = 0.7;
  constexpr double kMaxUncertainty = 0.55;  // samples
  return found && found->correlation >= kMinCorrelation && found->coreCorrelation >= kMinCoreCorrelation &&
         found->uncertainty <= kMaxUncertainty * found->step;
}

bool fitsAsWell(const Alignment& one, const Alignment& other) {
  constexpr double kRatio = 2;
  constexpr double kResamplingShare = 0.02;  // of a patch's variance
  return 1 - square(one.correlation) < kRatio * (1 - square(other.correlation)) + kResamplingShare;
}

double coarseStepOf(const Pyramid& image) {
  constexpr double kCoarseSide = 240;  // samples; a search then reaches 6% of the image's side
  return std::max(1.0, std::sqrt(static_cast<double>(image.image().total())) / kCoarseSide);
}

std::optional<Alignment> alignCoarseToFine(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                                           const Placement& guess, double step) {
  std::optional<Alignment> best;
  for (; !best || best->step > 1; step = std::max(1.0, step / kRefinement)) {
    const std::optional<Alignment> finer = alignPatches(anchor, target, point, best ? best->placement : guess, step);
    if (!isConvincing(finer)) break;
    best = finer;
  }
  return best;
}

std::optional<FoundPoint> searchPoint(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                                      const Placement& guess, double step) {
  constexpr std::size_t kNearestPeaks = 4;
  constexpr double kTiedDistance = 1.15;  // times the nearest's
  std::vector<BlockMatch> peaks = greyPeaks(anchor, target, point, guess, step);
  if (peaks.size() > kNearestPeaks) {  // of the farther ones, only the highest is tried
    peaks[kNearestPeaks] =
        *std::max_element(peaks.begin() + kNearestPeaks, peaks.end(),
                          [](const auto& p, const auto& q) { return p.correlation < q.correlation; });
    peaks.resize(kNearestPeaks + 1);
  }
  std::vector<Alignment> fits;
  for (const BlockMatch& peak : peaks) {
    const std::optional<Alignment> found = alignPatches(anchor, target, point, {peak.point, guess.linear}, step);
    if (found && isConvincing(found)) fits.push_back(*found);
  }
  if (fits.empty()) return std::nullopt;
  const Alignment best = *std::max_element(fits.begin(), fits.end(),
                                           [](const auto& p, const auto& q) { return p.correlation < q.correlation; });
  fits.erase(std::remove_if(fits.begin(), fits.end(), [&](const Alignment& one) { return !fitsAsWell(one, best); }),
             fits.end());
  const auto travel = [&](const Alignment& one) { return (one.placement.point - guess.point).norm(); };
  const Alignment nearest =
      *std::min_element(fits.begin(), fits.end(), [&](const auto& p, const auto& q) { return travel(p) < travel(q); });
  const bool tied = std::any_of(fits.begin(), fits.end(), [&](const Alignment& other) {
    return (other.placement.point - nearest.placement.point).norm() > step &&
           travel(other) < kTiedDistance * travel(nearest);
  });
  const auto finer =
      step > 1 ? alignCoarseToFine(anchor, target, point, nearest.placement, std::max(1.0, step / kRefinement))
               : std::nullopt;
  return FoundPoint{finer.value_or(nearest), tied};
}

std::optional<Alignment> searchBothWays(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                                        const Placement& guess, double step) {
  const std::optional<FoundPoint> forth = searchPoint(anchor, target, point, guess, step);
  if (!forth || forth->tied) return std::nullopt;
  const Eigen::Vector2d& there = forth->alignment.placement.point;
  const Eigen::Matrix2d inverse = guess.linear.inverse();
  const auto back = searchPoint(target, anchor, there, {point + inverse * (there - guess.point), inverse}, step);
  if (!back || back->tied || (back->alignment.placement.point - point).norm() > forth->alignment.step)
    return std::nullopt;
  return forth->alignment;
}

}  // namespace affmatch::detail
