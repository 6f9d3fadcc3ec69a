#include "imaging/pyramid.hpp"

#include <cmath>

#include "buffer_pool.hpp"
#include "imaging/row_kernels.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kFinestSigma = 0.8;     // pixels; serves alignment, which needs the sharpest smooth picture
constexpr double kFirstOctaveSigma = 1;  // pixels
constexpr int kFirstOctaveLevels = 6;
constexpr int kOctaveLevels = 5;
constexpr double kLargeImage =
    12e6;                           // pixels; it does without two full-size levels, since it has little detail so fine
constexpr int kMinOctaveSide = 10;  // samples; the row kernels need this many
constexpr double kKernelSigmas = 3.2;  // where the Gaussian is cut off
constexpr int kRowsPerTask = 32;

void blurInto(const cv::Mat1w& image, double sigma, cv::Range rows, cv::Mat1w result) {
  const int radius = std::max(2, cvRound(kKernelSigmas * sigma));
  std::vector<float> weights(radius + 1);
  float sum = -1;
  for (int k = 0; k <= radius; ++k) {
    weights[k] = static_cast<float>(std::exp(-k * k / (2 * sigma * sigma)));
    sum += 2 * weights[k];
  }
  for (float& weight : weights) weight /= sum;

  parallelChunks(rows.size(), kRowsPerTask, [&](std::size_t begin, std::size_t end) {
    std::vector<float> scratch(image.cols + 2 * radius);
    std::vector<const std::uint16_t*> sources(2 * radius + 1);
    for (auto y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
      for (int k = 0; k <= 2 * radius; ++k)
        sources[k] = image[std::clamp(rows.start + y + k - radius, 0, image.rows - 1)];
      blurRow(sources.data(), weights.data(), radius, image.cols, scratch.data(), result[y]);
    }
  });
}

cv::Size halfOf(cv::Size size) { return {(size.width + 1) / 2, (size.height + 1) / 2}; }

bool holdsOctave(cv::Size size) { return std::min(size.width, size.height) >= kMinOctaveSide; }

std::vector<cv::Size> levelSizes(cv::Size image, int fullSizeLevels) {
  std::vector<cv::Size> sizes(fullSizeLevels, image);
  while (holdsOctave(sizes.back())) sizes.insert(sizes.end(), kOctaveLevels, halfOf(sizes.back()));
  return sizes;
}

Level nextLevel(const Level& level, double sigma, PlaneBuffer& buffer) {
  if (sigma <= level.sigma) return level;
  Level next{buffer.next(level.samples.size()), level.step, sigma};
  blurInto(level.samples, std::sqrt(sigma * sigma - level.sigma * level.sigma) / level.step, {0, level.samples.rows},
           next.samples);
  return next;
}

Level halved(const Level& level, PlaneBuffer& buffer) {
  cv::Mat1w half = buffer.next(halfOf(level.samples.size()));
  parallelFor(half.rows, kRowsPerTask, [&](std::size_t y) {
    const std::uint16_t* from = level.samples[2 * static_cast<int>(y)];
    std::uint16_t* to = half[static_cast<int>(y)];
    const std::size_t width = half.cols;
    for (std::size_t x = 0; x < width; ++x) to[x] = from[2 * x];
  });
  return {half, 2 * level.step, level.sigma};
}

}  // namespace

cv::Mat1w blurred(const cv::Mat1w& image, double sigma, cv::Range rows) {
  cv::Mat1w result(rows.size(), image.cols);
  blurInto(image, sigma, rows, result);
  return result;
}

Pyramid::Pyramid(const cv::Mat1w& image, double blur) : ladder_{{image, 1, blur}} {
  if (!holdsOctave(image.size())) return;
  const bool large = static_cast<double>(image.total()) > kLargeImage;
  PlaneBuffer buffer(levelSizes(image.size(), large ? kOctaveLevels : 1 + kFirstOctaveLevels));
  if (blur < kFinestSigma && !large) ladder_.push_back(nextLevel(ladder_.back(), kFinestSigma, buffer));
  // Blurring the input again is more exact than a tiny step from the finest level.
  Level first = nextLevel(ladder_.front(), kFirstOctaveSigma, buffer);
  for (int levels = large ? kOctaveLevels : kFirstOctaveLevels; holdsOctave(first.samples.size());
       levels = kOctaveLevels) {
    Octave octave{first};
    for (int i = 1; i < levels; ++i)
      octave.push_back(nextLevel(octave.back(), octave.back().sigma * kLevelRatio, buffer));
    ladder_.insert(ladder_.end(), octave.begin(), octave.end() - 2);  // the next octave holds the last two, smaller
    first = halved(octave[levels - 2], buffer);
    octaves_.push_back(std::move(octave));
  }
}

const Level& Pyramid::levelNear(double sigma) const {
  std::size_t i = 0;
  while (i + 1 < ladder_.size() && ladder_[i].sigma * ladder_[i + 1].sigma < sigma * sigma) ++i;
  return ladder_[i];
}

}  // namespace affmatch::detail
