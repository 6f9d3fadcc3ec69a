// Rows are at least 10 pixels long, so a last vector that would overrun steps back and repeats some columns.
#include "imaging/row_kernels.hpp"

#include <algorithm>

#include "base/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "row_kernels.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include "base/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace affmatch::detail::HWY_NAMESPACE {
namespace {

using Pixels = hn::Rebind<std::uint16_t, Floats>;

HWY_INLINE hn::Vec<Ints> widen(const std::uint16_t* from) { return hn::PromoteTo(Ints(), hn::LoadU(Pixels(), from)); }
HWY_INLINE FloatVec toFloat(hn::Vec<Ints> value) { return hn::ConvertTo(Floats(), value); }

/// A radius known at compile time unrolls the taps; 0 takes it from the argument.
template <int kRadius>
void blurWithRadius(const std::uint16_t* const* rows, const float* HWY_RESTRICT weights, int anyRadius, int width,
                    float* HWY_RESTRICT scratch, std::uint16_t* HWY_RESTRICT out) {
  const int radius = kRadius > 0 ? kRadius : anyRadius;
  const int lanes = floatLanes();
  float* const middle = scratch + radius;
  for (int next = 0; next < width; next += lanes) {
    const int x = std::min(next, width - lanes);
    FloatVec sum = all(weights[0]) * toFloat(widen(rows[radius] + x));
    for (int k = 1; k <= radius; ++k) {
      sum = hn::MulAdd(all(weights[k]), toFloat(widen(rows[radius - k] + x) + widen(rows[radius + k] + x)), sum);
    }
    store(sum, middle + x);
  }
  std::fill_n(scratch, radius, middle[0]);
  std::fill_n(middle + width, radius, middle[width - 1]);
  for (int next = 0; next < width; next += lanes) {
    const int x = std::min(next, width - lanes);
    FloatVec sum = hn::MulAdd(all(weights[0]), load(middle + x), all(0.5F));
    for (int k = 1; k <= radius; ++k)
      sum = hn::MulAdd(all(weights[k]), load(middle + x - k) + load(middle + x + k), sum);
    hn::StoreU(hn::DemoteTo(Pixels(), hn::ConvertTo(Ints(), sum)), Pixels(), out + x);
  }
}

}  // namespace

void blur(const std::uint16_t* const* rows, const float* weights, int radius, int width, float* scratch,
          std::uint16_t* out) {
  constexpr decltype(&blurWithRadius<0>) kByRadius[] = {blurWithRadius<0>, blurWithRadius<0>, blurWithRadius<2>,
                                                        blurWithRadius<3>, blurWithRadius<4>, blurWithRadius<5>,
                                                        blurWithRadius<6>, blurWithRadius<7>};
  kByRadius[radius < static_cast<int>(std::size(kByRadius)) ? radius : 0](rows, weights, radius, width, scratch, out);
}

void hessian(const std::uint16_t* const* rows, int width, float gain, float* HWY_RESTRICT out) {
  const int lanes = floatLanes();
  const std::uint16_t *above = rows[0], *here = rows[1], *below = rows[2];
  for (int next = 1; next < width - 1; next += lanes) {
    const int x = std::min(next, width - 1 - lanes);
    const auto twice = hn::ShiftLeft<1>(widen(here + x));
    const FloatVec xx = toFloat(widen(here + x - 1) + widen(here + x + 1) - twice);
    const FloatVec yy = toFloat(widen(above + x) + widen(below + x) - twice);
    const FloatVec xy =
        all(0.25F) * toFloat(widen(above + x - 1) + widen(below + x + 1) - widen(above + x + 1) - widen(below + x - 1));
    store(all(gain) * hn::MulSub(xx, yy, xy * xy), out + x);
  }
  out[0] = out[width - 1] = 0;
}

void extrema(const float* const* rows, int width, float threshold, std::vector<int>& columns) {
  const int lanes = floatLanes();
  for (int next = 1; next < width - 1; next += lanes) {
    const int x = std::min(next, width - 1 - lanes);
    const FloatVec value = load(rows[1] + x), strength = hn::Abs(value);
    if (hn::AllFalse(Floats(), strength > all(threshold))) continue;
    const FloatVec sign = hn::Xor(value, strength);
    const auto at = [&](int row, int dx) HWY_ATTR { return hn::Xor(load(rows[row] + x + dx), sign); };
    // Of equal neighbours, the first in reading order wins.
    const FloatVec before = hn::Max(hn::Max(at(0, -1), at(0, 0)), hn::Max(at(0, 1), at(1, -1)));
    const FloatVec after = hn::Max(hn::Max(at(1, 1), at(2, -1)), hn::Max(at(2, 0), at(2, 1)));
    std::uint8_t bits[8] = {};
    hn::StoreMaskBits(Floats(), hn::And(strength > hn::Max(before, all(threshold)), strength >= after), bits);
    for (unsigned rest = bits[0] >> (next - x); rest != 0; rest &= rest - 1) {
      columns.push_back(next + static_cast<int>(hwy::Num0BitsBelowLS1Bit_Nonzero32(rest)));
    }
  }
}

}  // namespace affmatch::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace affmatch::detail {

HWY_EXPORT(blur);
HWY_EXPORT(hessian);
HWY_EXPORT(extrema);

void blurRow(const std::uint16_t* const* rows, const float* weights, int radius, int width, float* scratch,
             std::uint16_t* out) {
  HWY_DYNAMIC_DISPATCH(blur)(rows, weights, radius, width, scratch, out);
}

void hessianRow(const std::uint16_t* const* rows, int width, float gain, float* out) {
  HWY_DYNAMIC_DISPATCH(hessian)(rows, width, gain, out);
}

void findRowExtrema(const float* const* rows, int width, float threshold, std::vector<int>& columns) {
  HWY_DYNAMIC_DISPATCH(extrema)(rows, width, threshold, columns);
}

}  // namespace affmatch::detail
#endif
