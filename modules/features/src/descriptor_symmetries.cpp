#include "features/descriptor_symmetries.hpp"

#include <stdexcept>

#include "base/numeric.hpp"
#include "features/describe.hpp"
#include "features/nearest_neighbours.hpp"
#include "features/patch_kernels.hpp"
#include "features/prepared_image.hpp"

namespace affmatch::detail {
namespace {

constexpr float kDistinctRatio = 0.7F;
constexpr int kMinHints = 8;

int distinctMatches(const cv::Mat& a, const cv::Mat& b) {
  const NearestNeighbours nearest = findLikelyNeighbours(a, b, 2);
  int count = 0;
  for (int i = 0; i < a.rows; ++i) {
    const Neighbour* const best = nearest.ofA[i];
    const bool distinct =
        static_cast<float>(best[0].distance) < kDistinctRatio * kDistinctRatio * static_cast<float>(best[1].distance);
    count += static_cast<int>(distinct && nearest.ofB[best[0].index][0].index == i);
  }
  return count;
}

/// Whether descriptors have the length and the evenness of ours. SIFT's have the length, but without the square root
/// more of it lies in a few bins.
bool resembleOurs(const cv::Mat& descriptors) {
  constexpr double kLength = 512, kLengthError = 50;
  constexpr double kMinEvenness = 7.9;  // the L1 norm over the L2 norm
  std::vector<double> lengths, evenness;
  for (int i = 0; i < descriptors.rows; ++i) {
    lengths.push_back(cv::norm(descriptors.row(i)));
    evenness.push_back(cv::sum(descriptors.row(i))[0] / std::max(lengths.back(), kEpsilon));
  }
  return std::abs(medianOf(lengths) - kLength) < kLengthError && medianOf(evenness) > kMinEvenness;
}

}  // namespace

std::array<Features, 2> withComparableDescriptors(const Features& a, const Features& b) {
  const auto isOurs = [](const Features& f) { return f.frames.empty() ? f.pixels != nullptr : hasOurDescriptors(f); };
  std::array both{a, b};
  const bool oursInA = isOurs(a);
  Features& other = both[oursInA ? 1 : 0];
  // Descriptors of another length are refused by the search.
  if (oursInA == isOurs(b) || other.descriptors.cols != kDescriptorLength) return both;
  if (hasPixels(other)) {
    other.descriptors = describeFrames(other.pixels->pyramid(), other.frames);
  } else if (!other.pixels && !resembleOurs(other.descriptors)) {
    throw std::invalid_argument(
        "one image has our descriptors and the other another detector's, which cannot be compared; withImage allows "
        "them to be replaced");
  }
  return both;
}

bool hasOurDescriptors(const Features& features) {
  constexpr int kProbes = 9;
  constexpr double kSameDistance = 50;  // a tenth of a descriptor's length
  const cv::Mat& rows = features.descriptors;
  if (rows.empty() || rows.type() != CV_8U || rows.cols != kDescriptorLength || !hasPixels(features)) return false;
  int same = 0;
  for (int probe = 0; probe < kProbes; ++probe) {
    const int row = probe * rows.rows / kProbes;
    const cv::Mat ours = describeFrames(features.pixels->pyramid(), {features.frames[row]});
    same += static_cast<int>(cv::norm(ours, rows.row(row)) < kSameDistance);
  }
  return same > 0;  // a mask may have hidden the others' pixels since
}

cv::Mat ourDescriptors(const Features& features, int count) {
  count = std::min(count, static_cast<int>(features.frames.size()));
  if (hasOurDescriptors(features)) return features.descriptors.rowRange(0, count);
  return describeFrames(features.pixels->pyramid(), {features.frames.begin(), features.frames.begin() + count});
}

cv::Mat mirroredDescriptors(const cv::Mat& descriptors) {
  // The orientation stays the first axis, so the second is reversed: the rows of cells, and the sense of the angles.
  constexpr int kRowLength = kDescriptorCells * kDescriptorBins;
  cv::Mat1b result(descriptors.size());
  for (int i = 0; i < descriptors.rows; ++i) {
    for (int k = 0; k < kDescriptorLength; ++k) {
      const int row = k / kRowLength, bin = k % kDescriptorBins, cellStart = k % kRowLength - bin;
      result(i, (kDescriptorCells - 1 - row) * kRowLength + cellStart + (kDescriptorBins - bin) % kDescriptorBins) =
          descriptors.at<uchar>(i, k);
    }
  }
  return result;
}

bool looksMirrored(const Features& a, const Features& b) {
  if (a.frames.empty() || b.frames.empty()) return false;
  const cv::Mat inA = ourDescriptors(a, kMirrorHintFeatures), inB = ourDescriptors(b, kMirrorHintFeatures);
  const int hints = distinctMatches(inA, mirroredDescriptors(inB));
  return hints >= kMinHints && hints > distinctMatches(inA, inB);
}

Features contrastInvariantFeatures(const Features& features, bool bothWays) {
  constexpr int kCells = kDescriptorCells * kDescriptorCells, kBins = kDescriptorBins / 2;
  const auto count = static_cast<int>(features.frames.size());
  const cv::Mat descriptors = ourDescriptors(features, count);
  Features blind;
  blind.frames = features.frames;
  cv::Mat1b folded(bothWays ? 2 * count : count, kCells * kBins);
  for (int i = 0; i < count; ++i) {
    if (bothWays) blind.frames.push_back({features.frames[i].centre, -features.frames[i].axes});
    for (int cell = 0; cell < kCells; ++cell) {
      const uchar* const roots = descriptors.ptr(i) + cell * kDescriptorBins;
      for (int bin = 0; bin < kBins; ++bin) {
        const int sum = roots[bin] * roots[bin] + roots[bin + kBins] * roots[bin + kBins];
        const auto value = cv::saturate_cast<uchar>(std::sqrt(static_cast<float>(sum)));
        folded(i, cell * kBins + bin) = value;
        if (bothWays) folded(count + i, (kCells - 1 - cell) * kBins + bin) = value;
      }
    }
  }
  blind.descriptors = folded;
  return blind;
}

}  // namespace affmatch::detail
