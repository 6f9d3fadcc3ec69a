#include "alignment_kernels.hpp"

#include "base/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "alignment_kernels.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include "base/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace affmatch::detail::HWY_NAMESPACE {
namespace {

// The samples off the first and last row, where the windows are not zero.
constexpr int kBegin = kAlignmentSide;
constexpr int kEnd = kBegin + paddedToVectors(kAlignmentSide * (kAlignmentSide - 2));
constexpr int kConstant = kWarpParameters;

}  // namespace

std::array<float, kBasisSize + 1> project(const AlignmentBasis& basis, const AlignmentValues& patch, float offset) {
  static_assert(kBasisSize == 8, "there is a named sum for each");
  FloatVec s0 = all(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0, squares = s0;
  for (int i = kBegin; i < kEnd; i += floatLanes()) {
    const FloatVec value = load(&patch[i]) - all(offset), weighted = value * load(&basis[kConstant][i]);
    s0 = hn::MulAdd(value, load(&basis[0][i]), s0);
    s1 = hn::MulAdd(value, load(&basis[1][i]), s1);
    s2 = hn::MulAdd(value, load(&basis[2][i]), s2);
    s3 = hn::MulAdd(value, load(&basis[3][i]), s3);
    s4 = hn::MulAdd(value, load(&basis[4][i]), s4);
    s5 = hn::MulAdd(value, load(&basis[5][i]), s5);
    s6 += weighted;
    s7 = hn::MulAdd(value, load(&basis[7][i]), s7);
    squares = hn::MulAdd(value, weighted, squares);
  }
  return {total(s0), total(s1), total(s2), total(s3), total(s4), total(s5), total(s6), total(s7), total(squares)};
}

void build(const AlignmentGrid& grid, const AlignmentValues& window, const AlignmentValues& patch, float offset,
           AlignmentBasis& basis, float* gram) {
  AlignmentBasis plain;
  for (int i = kBegin; i < kEnd; i += floatLanes()) {
    const FloatVec gx = all(0.5F) * (load(&patch[i + 1]) - load(&patch[i - 1]));
    const FloatVec gy = all(0.5F) * (load(&patch[i + kAlignmentSide]) - load(&patch[i - kAlignmentSide]));
    const FloatVec u = load(&grid.u[i]), v = load(&grid.v[i]), weight = load(&window[i]);
    int k = 0;
    const auto add = [&](FloatVec value) HWY_ATTR {
      store(value, &plain[k][i]);
      store(value * weight, &basis[k++][i]);
    };
    add(gx);
    add(gy);
    add(gx * u);
    add(gx * v);
    add(gy * u);
    add(gy * v);
    add(all(1));
    add(load(&patch[i]) - all(offset));
  }
  for (int k = 0; k < kBasisSize; ++k)
    std::copy_n(project(basis, plain[k], 0).begin(), kBasisSize, gram + std::ptrdiff_t{k} * kBasisSize);
}

std::array<float, 3> covariance(const AlignmentValues& window, const AlignmentValues& first,
                                const AlignmentValues& second) {
  constexpr int kMiddle = kAlignmentSide * kAlignmentSide / 2;
  FloatVec sumP = all(0), sumQ = sumP, pp = sumP, qq = sumP, pq = sumP;
  for (int i = kBegin; i < kEnd; i += floatLanes()) {
    const FloatVec p = load(&first[i]) - all(first[kMiddle]), q = load(&second[i]) - all(second[kMiddle]);
    const FloatVec weightedP = load(&window[i]) * p, weightedQ = load(&window[i]) * q;
    sumP += weightedP;
    sumQ += weightedQ;
    pp = hn::MulAdd(weightedP, p, pp);
    qq = hn::MulAdd(weightedQ, q, qq);
    pq = hn::MulAdd(weightedP, q, pq);
  }
  const float meanP = total(sumP), meanQ = total(sumQ);
  return {total(pp) - meanP * meanP, total(qq) - meanQ * meanQ, total(pq) - meanP * meanQ};
}

}  // namespace affmatch::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace affmatch::detail {

HWY_EXPORT(build);
HWY_EXPORT(project);
HWY_EXPORT(covariance);

void buildBasis(const AlignmentGrid& grid, const AlignmentValues& window, const AlignmentValues& patch, float offset,
                AlignmentBasis& basis, float* gram) {
  HWY_DYNAMIC_DISPATCH(build)(grid, window, patch, offset, basis, gram);
}

std::array<float, kBasisSize + 1> projectOnBasis(const AlignmentBasis& basis, const AlignmentValues& patch,
                                                 float offset) {
  return HWY_DYNAMIC_DISPATCH(project)(basis, patch, offset);
}

std::array<float, 3> patchCovariance(const AlignmentValues& window, const AlignmentValues& first,
                                     const AlignmentValues& second) {
  return HWY_DYNAMIC_DISPATCH(covariance)(window, first, second);
}

}  // namespace affmatch::detail
#endif
