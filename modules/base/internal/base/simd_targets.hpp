#pragma once

// The instruction sets for which no kernel is compiled. Include this before any of Highway's headers.
// SSSE3 and all above AVX-512 (the lower bits) would only lengthen the build. SVE's vectors have no size and so no
// operators; such processors have NEON too.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | (HWY_AVX3 - 1) | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
