// The instruction sets that the kernels are compiled for. Include it before any
// Highway header.

#ifndef CORNERCUT_CORE_KERNELS_TARGETS_H_
#define CORNERCUT_CORE_KERNELS_TARGETS_H_

// The kernels keep vectors in arrays, which those of SVE do not allow; such
// processors run NEON. SSSE3 has nothing for doubles.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

#endif  // CORNERCUT_CORE_KERNELS_TARGETS_H_
