/* AVX-512 intrinsics: the compiler's, or SIMDe's in the tests' second build. */
#ifndef TND_AVX512VBMI_SIMD_H
#define TND_AVX512VBMI_SIMD_H

#include "core/bytes.h"
#include "kernels/common/platform.h"

#ifdef TND_SIMDE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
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
#include <avx512fintrin.h>
#include <avx512vlintrin.h>
#include <avx512bwintrin.h>
#include <avx512dqintrin.h>
#include <avx512vlbwintrin.h>
#include <avx512vldqintrin.h>
#include <avx512vbmiintrin.h>
#include <avx512vbmivlintrin.h>
/* clang-format on */
#endif

#define TND_AVX512 TND_TARGET("avx2,bmi,bmi2,avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi")

/* What follows wraps the instructions that SIMDe lacks. A masked load or store touches only the
 * lanes whose bit is set, and a load gives 0 in the others. */
#ifdef TND_SIMDE

static inline void tnd_copy_lanes(void *to, const void *from, uint64_t mask, size_t lane_size) {
    for (size_t at = 0; at < 64; at += lane_size, mask >>= 1) {
        if (mask & 1) {
            memcpy((uint8_t *)to + at, (const uint8_t *)from + at, lane_size);
        }
    }
}

static inline __m512i tnd_load_lanes(const void *from, uint64_t mask, size_t lane_size) {
    uint8_t lanes[64] = {0};
    tnd_copy_lanes(lanes, from, mask, lane_size);
    return _mm512_loadu_si512(lanes);
}

static inline void tnd_store_lanes(void *to, uint64_t mask, size_t lane_size, __m512i lanes) {
    tnd_copy_lanes(to, &lanes, mask, lane_size);
}

static inline void tnd_leave_avx512(void) {}

#else

/* `lane_size` is a constant: 1, 2, 4 or 8 bytes. */
TND_AVX512 TND_INLINE __m512i tnd_load_lanes(const void *from, uint64_t mask, size_t lane_size) {
    return lane_size == 1   ? _mm512_maskz_loadu_epi8(mask, from)
           : lane_size == 2 ? _mm512_maskz_loadu_epi16((__mmask32)mask, from)
           : lane_size == 4 ? _mm512_maskz_loadu_epi32((__mmask16)mask, from)
                            : _mm512_maskz_loadu_epi64((__mmask8)mask, from);
}

TND_AVX512 TND_INLINE void tnd_store_lanes(void *to, uint64_t mask, size_t lane_size,
                                           __m512i lanes) {
    if (lane_size == 1) {
        _mm512_mask_storeu_epi8(to, mask, lanes);
    } else if (lane_size == 2) {
        _mm512_mask_storeu_epi16(to, (__mmask32)mask, lanes);
    } else if (lane_size == 4) {
        _mm512_mask_storeu_epi32(to, (__mmask16)mask, lanes);
    } else {
        _mm512_mask_storeu_epi64(to, (__mmask8)mask, lanes);
    }
}

/* Ends each exported loop: gcc adds its own vzeroupper only from -O2. */
TND_AVX512 TND_INLINE void tnd_leave_avx512(void) {
    _mm256_zeroupper();
}

#endif

/* The mask of the first `count` lanes; all 64 for a larger count. */
TND_INLINE uint64_t tnd_first_lanes(size_t count) {
    return count >= 64 ? UINT64_MAX : ((uint64_t)1 << count) - 1;
}

#endif
