#pragma once

namespace affmatch::detail {

inline constexpr int kMaxBlockSide = 25;

/// Adds to each of the span x span values of `out` the product of the square `block` with the part of the square `area`
/// that starts there. `span` is a multiple of 16, and `area` may be read one row and one value past its end.
void addCorrelation(const float* block, int blockSide, const float* area, int areaSide, int span, float* out);

}  // namespace affmatch::detail
