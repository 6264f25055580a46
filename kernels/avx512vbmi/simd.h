/* AVX-512 intrinsics: the compiler's, or SIMDe's in the tests' second build. */
#ifndef TND_AVX512VBMI_SIMD_H
#define TND_AVX512VBMI_SIMD_H

#include "core/bytes.h"
#include "kernel.h"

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

/* For the smallest steps of unrolled code. SIMDe's forms are loops, which are slow to compile in
 * hundreds of places. */
#ifdef TND_SIMDE
#define TND_AVX512_STEP static __attribute__((noinline, unused))
#else
#define TND_AVX512_STEP TND_AVX512 TND_INLINE
#endif

/* What follows wraps the instructions that SIMDe lacks. They touch only the bytes or words that
 * they are asked for, and a load gives 0 in the others. A `size` may pass the vector's, up to 255.
 */
#ifdef TND_SIMDE

static inline __m512i avx512_load_head(const uint8_t *from, size_t size) {
    uint8_t bytes[64] = {0};
    for (size_t at = 0; at < size && at < sizeof bytes; at++) {
        bytes[at] = from[at];
    }
    return _mm512_loadu_si512(bytes);
}

static inline __m256i avx512_load_half_head(const uint8_t *from, size_t size) {
    return _mm512_castsi512_si256(avx512_load_head(from, tnd_min(size, 32)));
}

static inline void avx512_store_head(uint8_t *to, size_t size, __m512i bytes) {
    memcpy(to, &bytes, tnd_min(size, sizeof bytes));
}

static inline void avx512_store_some_words(uint64_t *to, uint8_t mask, __m512i words) {
    for (size_t lane = 0; lane < 8; lane++) {
        if (mask >> lane & 1) {
            memcpy(to + lane, (const uint64_t *)&words + lane, sizeof *to);
        }
    }
}

static inline void avx512_store_low_bytes(uint8_t *to, __m512i lanes) {
    for (size_t lane = 0; lane < 16; lane++) {
        to[lane] = ((const uint8_t *)&lanes)[4 * lane];
    }
}

#else

TND_AVX512_BASE TND_INLINE __m512i avx512_load_head(const uint8_t *from, size_t size) {
    return _mm512_maskz_loadu_epi8(_bzhi_u64(UINT64_MAX, (unsigned)size), from);
}

TND_AVX512_BASE TND_INLINE __m256i avx512_load_half_head(const uint8_t *from, size_t size) {
    return _mm256_maskz_loadu_epi8(_bzhi_u32(UINT32_MAX, (unsigned)size), from);
}

TND_AVX512_BASE TND_INLINE void avx512_store_head(uint8_t *to, size_t size, __m512i bytes) {
    _mm512_mask_storeu_epi8(to, _bzhi_u64(UINT64_MAX, (unsigned)size), bytes);
}

TND_AVX512_BASE TND_INLINE void avx512_store_some_words(uint64_t *to, uint8_t mask, __m512i words) {
    _mm512_mask_storeu_epi64(to, mask, words);
}

/* Of each 32-bit lane. */
TND_AVX512_BASE TND_INLINE void avx512_store_low_bytes(uint8_t *to, __m512i lanes) {
    _mm_storeu_si128((__m128i *)(void *)to, _mm512_cvtepi32_epi8(lanes));
}

#endif

TND_AVX512_BASE TND_INLINE __m512i avx512_every_word(uint64_t word) {
    return _mm512_set1_epi64((long long)word);
}

#endif
