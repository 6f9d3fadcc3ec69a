#include "features/shape.hpp"

#include <optional>

#include "affmatch/geometry/overlap.hpp"
#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "features/patch_kernels.hpp"
#include "geometry/box_tree.hpp"
#include "imaging/patch_sampler.hpp"

namespace affmatch::detail {
namespace {

constexpr int kSide = 15;
constexpr double kSampleStep = 1.05;     // in detection scales
constexpr double kDerivativeBlur = 0.3;  // samples
constexpr double kWindowSigma = 4.2;     // samples
constexpr int kMaxIterations = 3;        // later ones follow the noise, and lower the repeatability
constexpr double kIsotropy = 0.8;        // the moments' eigenvalue ratio at which the shape is settled
constexpr double kMaxAspect = 10;        // beyond it, the region is an edge
constexpr double kStepPower = 0.25;      // of that ratio; it would round a Gaussian blob in one step
constexpr double kDuplicateReach = 0.5;  // of an ellipse; with its centre farther out, another overlaps it less
constexpr double kSpareShare = 1.15;     // how many more than needed to adapt, as some fail
constexpr std::size_t kRegionsPerTask = 32;

/// Removes each region that mostly coincides with an earlier one. Those before `first` are known to be distinct.
void dropDuplicates(std::vector<Detection>& regions, std::size_t first, double maxOverlap) {
  std::vector<Ellipse> ellipses;
  std::vector<Box> centres;
  for (const Detection& region : regions) {
    ellipses.push_back(Ellipse::fromFrame(region.frame, kRegionMagnification));
    centres.push_back({region.frame.centre, region.frame.centre});
  }
  const BoxTree tree(centres);
  using Repeat = std::pair<std::size_t, std::size_t>;  // a region, and an earlier one
  const auto findRepeats = [&](std::size_t begin, std::size_t end, std::vector<Repeat>& found) {
    std::vector<std::size_t> near;
    for (std::size_t i = first + begin; i < first + end; ++i) {
      const Ellipse core = ellipses[i].scaled(kDuplicateReach);
      tree.find(core.boundingBox(), near);
      for (const std::size_t j : near) {
        const auto [small, large] = std::minmax({ellipses[i].area(), ellipses[j].area()});
        const bool possible = j < i && small > maxOverlap * large && core.contains(ellipses[j].centre());
        if (possible && overlapRatio(ellipses[i], ellipses[j]) > maxOverlap) found.emplace_back(i, j);
      }
    }
  };
  std::vector<bool> duplicate(regions.size());
  for (const auto& [later, earlier] :
       parallelCollect<Repeat>(regions.size() - first, 4 * kRegionsPerTask, findRepeats)) {
    if (!duplicate[earlier]) duplicate[later] = true;
  }
  std::size_t kept = 0;
  for (std::size_t i = 0; i < regions.size(); ++i) {
    if (!duplicate[i]) regions[kept++] = regions[i];
  }
  regions.resize(kept);
}

}  // namespace

std::optional<Frame> adaptedShape(const Pyramid& pyramid, Frame frame) {
  static constexpr PatchGrid<kSide> kGrid;
  static const auto kWindow = kGrid.window(kWindowSigma);
  PatchGrid<kSide>::Values patch;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const Frame steps{frame.centre, frame.axes * kSampleStep};
    PatchSampler(pyramid, steps.axes, kDerivativeBlur).sample(steps, kGrid, patch);
    const auto [xx, xy, yy] = secondMoments(patch.data(), kWindow.data(), kSide);
    const Eigen::Matrix2d moments = (Eigen::Matrix2d() << xx, xy, xy, yy).finished();
    const auto [strongest, direction] = dominantAxis(moments);
    const double isotropy = (moments.trace() - strongest) / strongest;
    if (!(isotropy > 0)) return std::nullopt;
    const double squeeze = std::pow(isotropy, kStepPower);
    frame.axes *= rotationTo(direction) * Eigen::Vector2d(squeeze, 1 / squeeze).asDiagonal();
    // For a 2x2 matrix, |A|^2 / det A = aspect + 1 / aspect.
    if (frame.axes.squaredNorm() > (kMaxAspect + 1 / kMaxAspect) * preciseDeterminant(frame.axes)) return std::nullopt;
    if (isotropy > kIsotropy) return frame;
  }
  return frame;
}

std::vector<Detection> selectRegions(const Pyramid& pyramid, std::vector<Detection> detections, std::size_t count,
                                     bool adapt, const RegionFilter& usable, double maxOverlap) {
  detections.erase(
      std::remove_if(detections.begin(), detections.end(), [&](const Detection& d) { return !usable(d.frame); }),
      detections.end());
  std::vector<std::pair<float, std::size_t>> ranking;
  ranking.reserve(detections.size());
  for (const Detection& detection : detections) ranking.emplace_back(-detection.strength, ranking.size());

  std::vector<Detection> regions;
  for (auto next = ranking.begin(); next != ranking.end() && regions.size() < count;) {
    const auto wanted =
        static_cast<std::ptrdiff_t>(kSpareShare * static_cast<double>(count - regions.size() + kRegionsPerTask));
    const auto last = next + std::min(wanted, ranking.end() - next);
    std::nth_element(next, last, ranking.end());
    // In the order of detection, neighbours read the same pixels one after another.
    std::sort(next, last, [](const auto& p, const auto& q) { return p.second < q.second; });
    auto batch = parallelCollect<Detection>(
        last - next, kRegionsPerTask, [&](std::size_t begin, std::size_t end, std::vector<Detection>& found) {
          for (std::size_t i = begin; i < end; ++i) {
            const Detection& detection = detections[next[static_cast<std::ptrdiff_t>(i)].second];
            const auto frame = adapt ? adaptedShape(pyramid, detection.frame) : detection.frame;
            if (frame) found.push_back({*frame, detection.strength});
          }
        });
    std::stable_sort(batch.begin(), batch.end(), [](const auto& p, const auto& q) { return p.strength > q.strength; });
    const std::size_t distinct = regions.size();
    regions.insert(regions.end(), batch.begin(), batch.end());
    next = last;
    dropDuplicates(regions, distinct, maxOverlap);
  }
  regions.resize(std::min(count, regions.size()));
  return regions;
}

}  // namespace affmatch::detail
