/* AVX2 intrinsics: the compiler's, or SIMDe's in the tests' second build. */
#ifndef TND_AVX2_SIMD_H
#define TND_AVX2_SIMD_H

#include "kernels/common/platform.h"

#ifdef TND_SIMDE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx2.h>
#else
#include <immintrin.h>
#endif

#if TND_IMMINTRIN_IS_PARTIAL
/* Each needs those before it. */
/* clang-format off */
#include <smmintrin.h>
#include <avxintrin.h>
#include <avx2intrin.h>
#include <bmiintrin.h>
#include <bmi2intrin.h>
/* clang-format on */
#endif

#define TND_AVX2 TND_TARGET("avx2,bmi,bmi2")

#endif
