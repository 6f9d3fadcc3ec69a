#include "correlation_kernel.hpp"

#include <algorithm>
#include <array>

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
  // Four rows of two vectors: eight sums hide the latency of a multiply-add. Each load from the area serves all four
  // rows, with another row of the block for each, which is therefore padded with zeros.
  constexpr int kPadding = 3;
  std::array<float, std::size_t{kMaxBlockSide + 2 * kPadding} * kMaxBlockSide> padded{};
  float* const first = padded.data() + kPadding * blockSide;
  std::copy_n(block, blockSide * blockSide, first);
  for (int y = 0; y < span; y += 4) {
    for (int x = 0; x < span; x += 2 * lanes) {
      FloatVec s0 = all(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
      for (int row = 0; row < blockSide + kPadding; ++row) {
        const float *values = area + (y + row) * areaSide + x, *r0 = first + row * blockSide, *r1 = r0 - blockSide,
                    *r2 = r1 - blockSide, *r3 = r2 - blockSide;
        for (int k = 0; k < blockSide; ++k) {
          const FloatVec left = load(values + k), right = load(values + k + lanes);
          const auto add = [&](float weight, FloatVec& toLeft, FloatVec& toRight) HWY_ATTR {
            toLeft = hn::MulAdd(all(weight), left, toLeft);
            toRight = hn::MulAdd(all(weight), right, toRight);
          };
          add(r0[k], s0, s1);
          add(r1[k], s2, s3);
          add(r2[k], s4, s5);
          add(r3[k], s6, s7);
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
