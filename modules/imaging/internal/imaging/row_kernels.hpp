#pragma once

#include <cstdint>
#include <vector>

/// Vector loops over one row of an image.
namespace affmatch::detail {

/// Separable blur of the middle one of rows[0 .. 2 radius], by the symmetric kernel weights[0 .. radius].
/// Columns past the ends repeat the last. `scratch` holds width + 2 radius floats.
void blurRow(const std::uint16_t* const* rows, const float* weights, int radius, int width, float* scratch,
             std::uint16_t* out);

/// gain * det(Hessian) of the middle one of three rows; 0 in the first and last column.
void hessianRow(const std::uint16_t* const* rows, int width, float gain, float* out);

/// Appends the columns at which the middle one of three rows is an extremum among its 8 neighbours, with an absolute
/// value above `threshold`.
void findRowExtrema(const float* const* rows, int width, float threshold, std::vector<int>& columns);

}  // namespace affmatch::detail
