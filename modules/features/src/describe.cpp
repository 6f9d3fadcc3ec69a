#include "features/describe.hpp"

#include <tuple>
#include <utility>

#include "base/numeric.hpp"
#include "features/patch_kernels.hpp"
#include "imaging/patch_sampler.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kFramesPerTask = 32;

constexpr int kOrientationSide = 15;
constexpr int kOrientationBins = 36;
constexpr double kOrientationStep = 0.9;    // in detection scales
constexpr double kOrientationBlur = 0.9;    // samples
constexpr double kOrientationWindow = 2.9;  // samples
constexpr int kHistogramSmoothings = 3;
constexpr float kRivalPeakShare = 0.8F;  // of the highest peak

constexpr int kPatchSide = kDescriptorSide + 2;
constexpr double kDescriptorStep = 1.05;  // in detection scales
constexpr double kDescriptorBlur = 0.7;   // samples
constexpr double kDescriptorWindow = kDescriptorSide / 2.0;
constexpr float kSiftClamp = 0.2F;  // of the histogram's length; tames a few strong edges
constexpr float kDescriptorNorm = 512;

using Histogram = std::array<float, kOrientationBins>;

/// Samples a frame's patch and takes its windowed gradients.
template <int kSide>
struct Gradients {
  using Values = typename PatchGrid<kSide>::Values;
  Values lengths;
  Values turns;

  Gradients(const Pyramid& pyramid, const Frame& frame, double step, double blur, const Values& window) {
    static constexpr PatchGrid<kSide> kGrid;
    const Frame steps{frame.centre, frame.axes * step};
    Values patch;
    PatchSampler(pyramid, steps.axes, blur).sample(steps, kGrid, patch);
    polarGradients(patch.data(), window.data(), kSide, lengths.data(), turns.data());
  }
};

/// Calls body(i) in parallel, in an order that keeps the pixels in the cache: by octave, then by band of rows.
template <class FrameOf, class Body>
void forEachInCacheOrder(std::size_t count, const FrameOf& frameOf, const Body& body) {
  constexpr double kBandRows = 64;
  std::vector<std::tuple<int, int, float, std::size_t>> order;
  order.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    const Frame& frame = frameOf(i);
    const int octave = std::max(0, std::ilogb(frame.axes.norm()) - 1);
    order.emplace_back(octave, cvFloor(std::ldexp(frame.centre.y() / kBandRows, -octave)), frame.centre.x(), i);
  }
  std::sort(order.begin(), order.end());
  parallelFor(count, kFramesPerTask, [&](std::size_t k) { body(std::get<3>(order[k])); });
}

float around(const Histogram& histogram, int bin) { return histogram[(bin + kOrientationBins) % kOrientationBins]; }

Histogram orientationHistogram(const Pyramid& pyramid, const Frame& frame) {
  static const auto kWindow = PatchGrid<kOrientationSide>().window(kOrientationWindow);
  const Gradients<kOrientationSide> gradients(pyramid, frame, kOrientationStep, kOrientationBlur, kWindow);
  std::array<float, kOrientationBins + 2> votes{};
  for (int i = kOrientationSide; i < kOrientationSide * (kOrientationSide - 1); ++i) {
    const float position = gradients.turns[i] * kOrientationBins;
    const int bin = static_cast<int>(position);
    const float upper = (position - static_cast<float>(bin)) * gradients.lengths[i];
    votes[bin] += gradients.lengths[i] - upper;
    votes[bin + 1] += upper;
  }
  Histogram histogram;
  std::copy_n(votes.begin(), kOrientationBins, histogram.begin());
  histogram[0] += votes[kOrientationBins];
  for (int pass = 0; pass < kHistogramSmoothings; ++pass) {
    votes.front() = histogram.back();
    votes.back() = histogram.front();
    std::copy(histogram.begin(), histogram.end(), votes.begin() + 1);
    for (int bin = 0; bin < kOrientationBins; ++bin) histogram[bin] = votes[bin] + votes[bin + 1] + votes[bin + 2];
  }
  return histogram;
}

struct Orientations {
  int count = 1;
  std::array<double, kMaxOrientations> angles{};
};

/// The high peaks of the histogram, highest first.
Orientations dominantOrientations(const Pyramid& pyramid, const Frame& frame) {
  const Histogram histogram = orientationHistogram(pyramid, frame);
  const float threshold = kRivalPeakShare * *std::max_element(histogram.begin(), histogram.end());
  std::array<std::pair<float, double>, kOrientationBins> peaks{};  // minus the height, and the angle
  int count = 0;
  for (int bin = 0; bin < kOrientationBins; ++bin) {
    const float height = histogram[bin];
    if (height < threshold) continue;
    const float before = around(histogram, bin - 1);
    const float after = around(histogram, bin + 1);
    if (height <= before || height < after) continue;
    const double offset = 0.5 * (before - after) / ((before - height) + (after - height));
    peaks[count++] = {-height, (bin + offset) * 2 * kPi / kOrientationBins};
  }
  Orientations result{std::clamp(count, 1, kMaxOrientations), {}};
  for (int i = 0; i < result.count; ++i) {
    auto* const highest = std::min_element(peaks.begin(), peaks.end());
    result.angles[i] = std::exchange(*highest, {}).second;
  }
  return result;
}

auto cellWeights() {
  std::array<float, static_cast<std::size_t>(kDescriptorCells) * kDescriptorSide> weights{};
  constexpr float kCellSamples = kDescriptorSide / (kDescriptorCells + 0.5F);  // the outer cells fade out inside
  for (int cell = 0; cell < kDescriptorCells; ++cell) {
    for (int i = 0; i < kDescriptorSide; ++i) {
      const float position = (static_cast<float>(i) - (kDescriptorSide - 1) / 2.0F) / kCellSamples;
      const float middle = static_cast<float>(cell) - (kDescriptorCells - 1) / 2.0F;
      weights[cell * kDescriptorSide + i] = std::max(0.0F, 1 - std::abs(position - middle));
    }
  }
  return weights;
}

void describe(const Pyramid& pyramid, const Frame& frame, std::uint8_t* descriptor) {
  static const auto kWindow = PatchGrid<kPatchSide>().window(kDescriptorWindow);
  static const auto kCellWeights = cellWeights();
  const Gradients<kPatchSide> gradients(pyramid, frame, kDescriptorStep, kDescriptorBlur, kWindow);
  Eigen::Array<float, kDescriptorLength, 1> histogram;
  poolGradients(gradients.lengths.data(), gradients.turns.data(), kCellWeights.data(), histogram.data());
  histogram = histogram.min(kSiftClamp * histogram.matrix().norm());
  const float sum = std::max(histogram.sum(), std::numeric_limits<float>::min());
  histogram = ((histogram / sum).sqrt() * kDescriptorNorm + 0.5F).min(255.0F);
  for (int i = 0; i < kDescriptorLength; ++i) descriptor[i] = static_cast<std::uint8_t>(histogram[i]);
}

}  // namespace

Features orientRegions(const Pyramid& pyramid, const std::vector<Detection>& regions, int maxOrientations) {
  std::vector<Orientations> found(regions.size());
  forEachInCacheOrder(
      regions.size(), [&](std::size_t i) -> const Frame& { return regions[i].frame; },
      [&](std::size_t i) { found[i] = dominantOrientations(pyramid, regions[i].frame); });
  Features features;
  for (std::size_t i = 0; i < regions.size(); ++i) {
    for (int k = 0; k < std::min(found[i].count, maxOrientations); ++k) {
      features.frames.push_back({regions[i].frame.centre, regions[i].frame.axes * rotationBy(found[i].angles[k])});
      features.responses.push_back(regions[i].strength);
    }
  }
  return features;
}

cv::Mat describeFrames(const Pyramid& pyramid, const std::vector<Frame>& frames) {
  cv::Mat descriptors(static_cast<int>(frames.size()), kDescriptorLength, CV_8U);
  forEachInCacheOrder(
      frames.size(), [&](std::size_t i) -> const Frame& { return frames[i]; },
      [&](std::size_t i) { describe(pyramid, frames[i], descriptors.ptr(static_cast<int>(i))); });
  return descriptors;
}

}  // namespace affmatch::detail
