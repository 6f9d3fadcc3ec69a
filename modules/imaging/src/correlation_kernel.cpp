#include "correlation_kernel.hpp"

#include <type_traits>

#include "base/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "correlation_kernel.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include "base/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace affmatch::detail::HWY_NAMESPACE {

template <int kRows>
using Shift = std::integral_constant<int, kRows>;

void correlate(const float* block, int blockSide, const float* area, int areaSide, int span, float* HWY_RESTRICT out) {
  const int lanes = floatLanes();
  // Four rows of two vectors: eight sums hide the latency of a multiply-add, and share each load from the area.
  for (int y = 0; y < span; y += 4) {
    for (int x = 0; x < span; x += 2 * lanes) {
      FloatVec s0 = all(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
      // Adds a row of the area to the rows of sums from `first` to `last`.
      const auto addAreaRow = [&](int row, auto first, auto last) HWY_ATTR {
        const float* const from = area + (y + row) * areaSide + x;
        for (int k = 0; k < blockSide; ++k) {
          const FloatVec left = load(from + k), right = load(from + k + lanes);
          const auto add = [&](int shift, FloatVec& leftSum, FloatVec& rightSum) HWY_ATTR {
            if (shift < first || shift > last) return;
            const FloatVec value = all(block[(row - shift) * blockSide + k]);
            leftSum = hn::MulAdd(value, left, leftSum);
            rightSum = hn::MulAdd(value, right, rightSum);
          };
          add(0, s0, s1);
          add(1, s2, s3);
          add(2, s4, s5);
          add(3, s6, s7);
        }
      };
      addAreaRow(0, Shift<0>(), Shift<0>());
      addAreaRow(1, Shift<0>(), Shift<1>());
      addAreaRow(2, Shift<0>(), Shift<2>());
      for (int row = 3; row < blockSide; ++row) addAreaRow(row, Shift<0>(), Shift<3>());
      addAreaRow(blockSide, Shift<1>(), Shift<3>());
      addAreaRow(blockSide + 1, Shift<2>(), Shift<3>());
      addAreaRow(blockSide + 2, Shift<3>(), Shift<3>());
      float* to = out + y * span + x;
      const auto addRow = [&](FloatVec left, FloatVec right) HWY_ATTR {
        store(load(to) + left, to);
        store(load(to + lanes) + right, to + lanes);
        to += span;
      };
      addRow(s0, s1);
      addRow(s2, s3);
      addRow(s4, s5);
      addRow(s6, s7);
    }
  }
}

}  // namespace affmatch::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace affmatch::detail {

HWY_EXPORT(correlate);

void addCorrelation(const float* block, int blockSide, const float* area, int areaSide, int span, float* out) {
  HWY_DYNAMIC_DISPATCH(correlate)(block, blockSide, area, areaSide, span, out);
}

}  // namespace affmatch::detail
#endif
