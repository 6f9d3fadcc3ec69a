#pragma once

#include <array>

/// Vector loops over a PatchGrid's values. Gradients are central differences, and `window` is zero on the border.
namespace affmatch::detail {

inline constexpr int kDescriptorCells = 4;  ///< Along each side.
inline constexpr int kDescriptorBins = 8;
inline constexpr int kDescriptorLength = kDescriptorCells * kDescriptorCells * kDescriptorBins;
inline constexpr int kDescriptorSide = 16;  ///< Gradients along each side; the patch has two samples more.

/// The windowed sums of gx gx, gx gy and gy gy.
std::array<float, 3> secondMoments(const float* patch, const float* window, int side);

/// For each sample, the windowed gradient's length, and its angle in turns, from 0 to 1.
void polarGradients(const float* patch, const float* window, int side, float* lengths, float* turns);

/// SIFT's trilinear histogram of the polar gradients of a patch of kDescriptorSide + 2 samples a side.
/// cellWeights[cell * kDescriptorSide + i] is the share of row or column i in a cell.
void poolGradients(const float* lengths, const float* turns, const float* cellWeights, float* histogram);

}  // namespace affmatch::detail
