#include "features/patch_kernels.hpp"

#include <algorithm>

#include "base/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "patch_kernels.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include "base/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace affmatch::detail::HWY_NAMESPACE {
namespace {

/// atan2 in turns, from 0 to 1, good to a tenth of a degree.
HWY_INLINE FloatVec turnsOf(FloatVec x, FloatVec y) {
  const FloatVec ax = hn::Abs(x), ay = hn::Abs(y);
  const FloatVec t = hn::Min(ax, ay) / hn::Max(hn::Max(ax, ay), all(1e-20F));
  FloatVec turns = t * hn::MulAdd(all(1) - t, hn::MulAdd(t, all(0.01055F), all(0.03895F)), all(0.125F));
  turns = hn::IfThenElse(ay > ax, all(0.25F) - turns, turns);
  turns = hn::IfThenElse(x < all(0), all(0.5F) - turns, turns);
  return hn::IfThenElse(y < all(0), all(1) - turns, turns);
}

}  // namespace

std::array<float, 3> moments(const float* patch, const float* window, int side) {
  FloatVec xx = all(0), xy = all(0), yy = all(0);
  for (int i = side; i < side * (side - 1); i += floatLanes()) {
    const FloatVec gx = load(patch + i + 1) - load(patch + i - 1), gy = load(patch + i + side) - load(patch + i - side);
    const FloatVec weight = load(window + i), weightedX = weight * gx;
    xx = hn::MulAdd(weightedX, gx, xx);
    xy = hn::MulAdd(weightedX, gy, xy);
    yy = hn::MulAdd(weight * gy, gy, yy);
  }
  return {total(xx), total(xy), total(yy)};
}

void polar(const float* patch, const float* window, int side, float* HWY_RESTRICT lengths, float* HWY_RESTRICT turns) {
  for (int i = side; i < side * (side - 1); i += floatLanes()) {
    const FloatVec gx = load(patch + i + 1) - load(patch + i - 1), gy = load(patch + i + side) - load(patch + i - side);
    store(load(window + i) * hn::Sqrt(hn::MulAdd(gx, gx, gy * gy)), lengths + i);
    store(turnsOf(gx, gy), turns + i);
  }
}

void pool(const float* lengths, const float* turns, const float* cellWeights, float* HWY_RESTRICT histogram) {
  constexpr std::ptrdiff_t kSide = kDescriptorSide;
  static_assert(kDescriptorCells == 4, "the rows are pooled into four named sums");
  for (int bin = 0; bin < kDescriptorBins; ++bin) {
    // First down the rows, a vector of columns at a time; then across the columns.
    float columns[kDescriptorCells][kSide];
    for (int x = 0; x < kSide; x += floatLanes()) {
      FloatVec sum0 = all(0), sum1 = all(0), sum2 = all(0), sum3 = all(0);
      for (int y = 0; y < kSide; ++y) {
        const std::ptrdiff_t i = (y + 1) * (kSide + 2) + x + 1;
        // The distance to the bin's opposite, around the circle, exceeds half the bins less one only near the bin.
        const FloatVec apart = hn::Abs(hn::MulSub(load(turns + i), all(kDescriptorBins), all(static_cast<float>(bin))));
        const FloatVec share = hn::Abs(apart - all(kDescriptorBins / 2.0F)) - all(kDescriptorBins / 2.0F - 1);
        const FloatVec vote = hn::Max(share, all(0)) * load(lengths + i);
        sum0 = hn::MulAdd(vote, all(cellWeights[y]), sum0);
        sum1 = hn::MulAdd(vote, all(cellWeights[kSide + y]), sum1);
        sum2 = hn::MulAdd(vote, all(cellWeights[2 * kSide + y]), sum2);
        sum3 = hn::MulAdd(vote, all(cellWeights[3 * kSide + y]), sum3);
      }
      store(sum0, columns[0] + x);
      store(sum1, columns[1] + x);
      store(sum2, columns[2] + x);
      store(sum3, columns[3] + x);
    }
    for (int row = 0; row < kDescriptorCells; ++row) {
      for (int column = 0; column < kDescriptorCells; ++column) {
        FloatVec sum = all(0);
        for (int x = 0; x < kSide; x += floatLanes()) {
          sum = hn::MulAdd(load(columns[row] + x), load(cellWeights + column * kSide + x), sum);
        }
        histogram[(row * kDescriptorCells + column) * kDescriptorBins + bin] = total(sum);
      }
    }
  }
}

}  // namespace affmatch::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace affmatch::detail {

HWY_EXPORT(moments);
HWY_EXPORT(polar);
HWY_EXPORT(pool);

std::array<float, 3> secondMoments(const float* patch, const float* window, int side) {
  return HWY_DYNAMIC_DISPATCH(moments)(patch, window, side);
}

void polarGradients(const float* patch, const float* window, int side, float* lengths, float* turns) {
  HWY_DYNAMIC_DISPATCH(polar)(patch, window, side, lengths, turns);
}

void poolGradients(const float* lengths, const float* turns, const float* cellWeights, float* histogram) {
  HWY_DYNAMIC_DISPATCH(pool)(lengths, turns, cellWeights, histogram);
}

}  // namespace affmatch::detail
#endif
