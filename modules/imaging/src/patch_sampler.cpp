#include "imaging/patch_sampler.hpp"

#include <numeric>

#include "base/numeric.hpp"
#include "imaging/grey_image.hpp"
#include "threads/parallel.hpp"

#include "base/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "patch_sampler.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include "base/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace affmatch::detail::HWY_NAMESPACE {

/// Lane k holds the two samples at row + offsets[k]. Gather instructions are slower than this on many processors, and
/// so is a detour through memory.
HWY_INLINE hn::Vec<Ints> loadPairs(const uchar* row, const std::int32_t* offsets) {
  const auto one = [&](int k) HWY_ATTR {
    std::int32_t pair = 0;
    hwy::CopyBytes<4>(row + offsets[k], &pair);
    return hn::Set(Ints(), pair);
  };
#if HWY_TARGET == HWY_SCALAR
  return one(0);
#else
  const auto two = [&](int k) HWY_ATTR {
    return hn::BitCast(hn::Repartition<std::int64_t, Ints>(), hn::OddEven(one(k + 1), one(k)));
  };
  const auto four = [&](int k) HWY_ATTR { return hn::BitCast(Ints(), hn::OddEven(two(k + 2), two(k))); };
  if constexpr (hn::MaxLanes(Ints()) == 4) return four(0);
  return hn::ConcatUpperLower(Ints(), four(4), four(0));
#endif
}

/// For floats that are whole, from 0 to 2^23: adding that power leaves them in the mantissa. ConvertTo would also test
/// for overflow, which takes twice as many instructions.
HWY_INLINE hn::Vec<Ints> wholeNumbers(FloatVec values) {
  const FloatVec power = all(1 << 23);
  return hn::BitCast(Ints(), hn::Xor(values + power, power));
}

/// Adds weight * image(map(u, v)) to `out`, or assigns it. `map` is a row-major 2x3 matrix, in samples.
void addBilinear(const cv::Mat1w& image, const float* map, float weight, bool assign, const float* u, const float* v,
                 int count, float* HWY_RESTRICT out) {
  // Just short of the last sample, so that its right and lower neighbours exist.
  const auto lastBefore = [](int size) { return static_cast<float>(size - 1) * (1 - 1e-6F); };
  const FloatVec maxX = all(lastBefore(image.cols)), maxY = all(lastBefore(image.rows));
  const FloatVec xu = all(map[0]), xv = all(map[1]), x0 = all(map[2]), yu = all(map[3]), yv = all(map[4]),
                 y0 = all(map[5]);
  const auto rowBytes = hn::Set(Ints(), static_cast<int>(image.step[0])), low = hn::Set(Ints(), 0xFFFF);
  const auto between = [&](hn::Vec<Ints> pair, FloatVec share) HWY_ATTR {
    const FloatVec left = hn::ConvertTo(Floats(), hn::And(pair, low));
    const FloatVec right = hn::ConvertTo(Floats(), hn::And(hn::ShiftRight<16>(pair), low));
    return hn::MulAdd(share, right - left, left);
  };
  constexpr int kBlock = 128;
  HWY_ALIGN std::int32_t offsets[kBlock];
  HWY_ALIGN float across[kBlock], down[kBlock];
  const uchar *upper = image.ptr(0), *lower = image.ptr(1);
  for (; count > 0; count -= kBlock, u += kBlock, v += kBlock, out += kBlock) {
    const int size = std::min(count, kBlock);
    for (int i = 0; i < size; i += floatLanes()) {
      const FloatVec pu = load(u + i), pv = load(v + i);
      const FloatVec x = hn::Min(hn::Max(hn::MulAdd(xu, pu, hn::MulAdd(xv, pv, x0)), all(0)), maxX);
      const FloatVec y = hn::Min(hn::Max(hn::MulAdd(yu, pu, hn::MulAdd(yv, pv, y0)), all(0)), maxY);
      const FloatVec left = hn::Floor(x), top = hn::Floor(y);
      const auto column = wholeNumbers(left), row = wholeNumbers(top);
      hn::Store(row * rowBytes + column + column, Ints(), offsets + i);
      store(x - left, across + i);
      store(y - top, down + i);
    }
    for (int i = 0; i < size; i += floatLanes()) {
      const FloatVec top = between(loadPairs(upper, offsets + i), load(across + i)),
                     bottom = between(loadPairs(lower, offsets + i), load(across + i));
      store(hn::MulAdd(all(weight), hn::MulAdd(load(down + i), bottom - top, top), assign ? all(0) : load(out + i)),
            out + i);
    }
  }
}

}  // namespace affmatch::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace affmatch::detail {
namespace {

constexpr double kMaxTapSpacing = 3.5;     // in the level's sigmas; wider taps would not merge into one smooth kernel
constexpr double kNegligibleAspect = 1.6;  // below it, one tap at the mean blur serves
constexpr int kMaxTaps = 16;
constexpr int kSamplesPerTask = 20000;

}  // namespace

HWY_EXPORT(addBilinear);

PatchSampler::PatchSampler(const Pyramid& pyramid, const Eigen::Matrix2d& steps, double blur) {
  const auto [variance, direction] = dominantAxis(steps * steps.transpose());
  const double major = blur * std::sqrt(variance);
  const double minor = square(blur) * std::abs(steps(0, 0) * steps(1, 1) - steps(0, 1) * steps(1, 0)) / major;
  if (major < kNegligibleAspect * minor) {
    level_ = &pyramid.levelNear(std::sqrt(major * minor));
    return;
  }
  level_ = &pyramid.levelNear(std::max(minor, major / kMaxTaps));
  if (major < kNegligibleAspect * level_->sigma) return;
  // n equal taps, d apart, add the variance d^2 (n^2 - 1) / 12.
  const double missing = 12 * (square(major) - square(level_->sigma));
  const double wanted = std::ceil(std::sqrt(missing / square(kMaxTapSpacing * level_->sigma) + 1));
  taps_ = wanted < kMaxTaps ? std::max(2, static_cast<int>(wanted)) : kMaxTaps;
  tapStep_ = direction * std::sqrt(missing / (square(taps_) - 1));
}

void PatchSampler::sample(const Frame& frame, const float* u, const float* v, int count, float* out) const {
  const float weight = 1 / (kWhite * static_cast<float>(taps_));
  Eigen::Matrix<float, 2, 3, Eigen::RowMajor> map;
  map.leftCols<2>() = (frame.axes / level_->step).cast<float>();
  for (int tap = 0; tap < taps_; ++tap) {
    map.col(2) = ((frame.centre + (tap - (taps_ - 1) / 2.0) * tapStep_) / level_->step).cast<float>();
    if (!map.allFinite()) map.setZero();
    HWY_DYNAMIC_DISPATCH(addBilinear)(level_->samples, map.data(), weight, tap == 0, u, v, count, out);
  }
}

cv::Mat1f render(const PatchSampler& sampler, const Frame& grid, cv::Size size) {
  const int count = paddedToVectors(size.width);
  std::vector<float> u(count);
  std::iota(u.begin(), u.end(), 0.0F);
  const std::vector<float> v(count, 0.0F);
  cv::Mat1f picture(size);
  parallelChunks(size.height, kSamplesPerTask / count + 1, [&](int begin, int end) {
    std::vector<float> row(count);
    for (int y = begin; y < end; ++y) {
      sampler.sample({grid.centre + y * grid.axes.col(1), grid.axes}, u.data(), v.data(), count, row.data());
      std::copy_n(row.begin(), size.width, picture[y]);
    }
  });
  return picture;
}

}  // namespace affmatch::detail
#endif
