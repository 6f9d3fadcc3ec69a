#include "features/descriptor_symmetries.hpp"

#include "features/patch_kernels.hpp"

namespace affmatch::detail {

bool hasOurDescriptors(const Features& features) {
  const cv::Mat& rows = features.descriptors;
  return !rows.empty() && rows.type() == CV_8U && rows.cols == kDescriptorLength;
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

Features signBlindFeatures(const Features& features, bool bothWays) {
  constexpr int kCells = kDescriptorCells * kDescriptorCells, kBins = kDescriptorBins / 2;
  const int count = features.descriptors.rows;
  Features blind;
  blind.frames = features.frames;
  cv::Mat1b folded(bothWays ? 2 * count : count, kCells * kBins);
  for (int i = 0; i < count; ++i) {
    if (bothWays) blind.frames.push_back({features.frames[i].centre, -features.frames[i].axes});
    for (int cell = 0; cell < kCells; ++cell) {
      const uchar* const roots = features.descriptors.ptr(i) + cell * kDescriptorBins;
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
