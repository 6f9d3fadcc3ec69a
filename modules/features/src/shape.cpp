#include "features/shape.hpp"

#include <optional>
#include <utility>

#include "affmatch/geometry/overlap.hpp"
#include "base/numeric.hpp"
#include "features/patch_kernels.hpp"
#include "geometry/box_tree.hpp"
#include "imaging/patch_sampler.hpp"
#include "threads/parallel.hpp"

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

RegionSelector& RegionSelector::offer(const std::vector<Detection>& detections, const RegionFilter& usable) {
  for (const Detection& detection : detections) {
    if (!usable(detection.frame)) continue;
    open_.emplace_back(-detection.strength, detections_.size());
    detections_.push_back(detection);
  }
  return *this;
}

std::vector<Detection> RegionSelector::takeUpTo(std::size_t count) {
  while (!open_.empty() && regions_.size() < count) {
    const auto wanted =
        static_cast<std::size_t>(kSpareShare * static_cast<double>(count - regions_.size() + kRegionsPerTask));
    const auto last = open_.begin() + static_cast<std::ptrdiff_t>(std::min(wanted, open_.size()));
    std::nth_element(open_.begin(), last, open_.end());
    // In the order of detection, neighbours read the same pixels one after another.
    std::sort(open_.begin(), last, [](const auto& p, const auto& q) { return p.second < q.second; });
    auto batch = parallelCollect<Detection>(
        last - open_.begin(), kRegionsPerTask, [&](std::size_t begin, std::size_t end, std::vector<Detection>& found) {
          for (std::size_t i = begin; i < end; ++i) {
            const Detection& detection = detections_[open_[i].second];
            const auto frame = adapt_ ? adaptedShape(pyramid_, detection.frame) : detection.frame;
            if (frame) found.push_back({*frame, detection.strength});
          }
        });
    std::stable_sort(batch.begin(), batch.end(), [](const auto& p, const auto& q) { return p.strength > q.strength; });
    const std::size_t distinct = regions_.size();
    regions_.insert(regions_.end(), batch.begin(), batch.end());
    open_.erase(open_.begin(), last);
    dropDuplicates(regions_, distinct, maxOverlap_);
  }
  const std::size_t first = std::exchange(taken_, std::clamp(count, taken_, regions_.size()));
  return {regions_.begin() + static_cast<std::ptrdiff_t>(first),
          regions_.begin() + static_cast<std::ptrdiff_t>(taken_)};
}

}  // namespace affmatch::detail
