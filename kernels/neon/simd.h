/* NEON intrinsics: the compiler's, or SIMDe's in the tests' second build. */
#ifndef TND_NEON_SIMD_H
#define TND_NEON_SIMD_H

#include "kernels/common/platform.h"

#ifdef TND_SIMDE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/arm/neon.h>
#else
#include <arm_neon.h>
#endif

#endif
