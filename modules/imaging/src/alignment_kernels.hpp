#pragma once

#include <array>

#include "imaging/alignment.hpp"

namespace affmatch::detail {

/// The patch's response to each of the warp's parameters: x, y, xu, xv, yu, yv.
inline constexpr int kWarpParameters = 6;
/// Those six, then a constant and the patch itself, which stand for brightness and contrast.
inline constexpr int kBasisSize = kWarpParameters + 2;
using AlignmentBasis = std::array<AlignmentValues, kBasisSize>;

/// Fills the basis, premultiplied by the window, and its Gram matrix.
/// `offset` is taken off the patch first, to keep the sums small.
void buildBasis(const AlignmentGrid& grid, const AlignmentValues& window, const AlignmentValues& patch, float offset,
                AlignmentBasis& basis, float* gram);

/// The products of the other patch, less `offset`, with the basis; and last its windowed sum of squares.
std::array<float, kBasisSize + 1> projectOnBasis(const AlignmentBasis& basis, const AlignmentValues& patch,
                                                 float offset);

/// The variances and the covariance of two patches, under a window that sums to 1.
std::array<float, 3> patchCovariance(const AlignmentValues& window, const AlignmentValues& first,
                                     const AlignmentValues& second);

}  // namespace affmatch::detail
