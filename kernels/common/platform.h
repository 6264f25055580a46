/* Which kernels this build has. The compiler's target decides, so that each slice of a universal
 * binary gets its own. TND_SIMDE, which only the tests define, builds all of them portably. */
#ifndef TND_PLATFORM_H
#define TND_PLATFORM_H

#include "core/compiler.h"

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define TND_X86_64 1
#else
#define TND_X86_64 0
#endif

#if (defined(__aarch64__) && defined(__ARM_NEON) && !TND_BIG_ENDIAN) || defined(_M_ARM64)
#define TND_AARCH64 1
#else
#define TND_AARCH64 0
#endif

#ifdef TND_SIMDE
#define TND_HAS_X86_KERNELS 1
#define TND_HAS_NEON_KERNEL 1
#else
#define TND_HAS_X86_KERNELS TND_X86_64
#define TND_HAS_NEON_KERNEL TND_AARCH64
#endif

/* Allows one function to use an instruction set. No -m flag is used, so none can leak. */
#if (defined(__GNUC__) || defined(__clang__)) && !defined(TND_SIMDE)
#define TND_TARGET(features) __attribute__((target(features)))
#else
#define TND_TARGET(features)
#endif

/* What a kernel needs of the CPU and of the operating system. */
enum {
    TND_CPU_AVX2 = 1,       /* with BMI1 and BMI2 */
    TND_CPU_AVX512VBMI = 2, /* with AVX-512 F, BW, DQ and VL */
    TND_CPU_NEON = 4
};

#endif
