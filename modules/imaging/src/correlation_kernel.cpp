#include "correlation_kernel.hpp"

#include "base/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "correlation_kernel.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include "base/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace affmatch::detail::HWY_NAMESPACE {

void correlate(const float* block, int blockSide, const float* area, int areaSide, int span, float* HWY_RESTRICT out) {
  const int lanes = floatLanes();
  // Four rows of two vectors: eight sums hide the latency of a multiply-add.
  for (int y = 0; y < span; y += 4) {
    for (int x = 0; x < span; x += 2 * lanes) {
      FloatVec s0 = all(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
      for (int row = 0; row < blockSide; ++row) {
        const float *r0 = area + (y + row) * areaSide + x, *r1 = r0 + areaSide, *r2 = r1 + areaSide,
                    *r3 = r2 + areaSide;
        for (int k = 0; k < blockSide; ++k) {
          const FloatVec value = all(block[row * blockSide + k]);
          s0 = hn::MulAdd(value, load(r0 + k), s0);
          s1 = hn::MulAdd(value, load(r0 + k + lanes), s1);
          s2 = hn::MulAdd(value, load(r1 + k), s2);
          s3 = hn::MulAdd(value, load(r1 + k + lanes), s3);
          s4 = hn::MulAdd(value, load(r2 + k), s4);
          s5 = hn::MulAdd(value, load(r2 + k + lanes), s5);
          s6 = hn::MulAdd(value, load(r3 + k), s6);
          s7 = hn::MulAdd(value, load(r3 + k + lanes), s7);
        }
      }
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
