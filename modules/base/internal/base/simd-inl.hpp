// Helpers for the single-precision kernels. Highway includes this once for each target, hence the toggling guard.
#if defined(AFFMATCH_SIMD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef AFFMATCH_SIMD_INL
#undef AFFMATCH_SIMD_INL
#else
#define AFFMATCH_SIMD_INL
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace affmatch::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// At most 8 lanes: patches are padded to multiples of 8.
using Floats = hn::CappedTag<float, 8>;
using Ints = hn::RebindToSigned<Floats>;
using FloatVec = hn::Vec<Floats>;

HWY_INLINE int floatLanes() { return static_cast<int>(hn::Lanes(Floats())); }
HWY_INLINE FloatVec all(float value) { return hn::Set(Floats(), value); }
HWY_INLINE FloatVec load(const float* from) { return hn::LoadU(Floats(), from); }
HWY_INLINE void store(FloatVec value, float* to) { hn::StoreU(value, Floats(), to); }
HWY_INLINE float total(FloatVec value) { return hn::GetLane(hn::SumOfLanes(Floats(), value)); }

}  // namespace affmatch::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
