/* AVX2 intrinsics: the compiler's, or SIMDe's in the tests' second build. */
#ifndef TND_AVX2_SIMD_H
#define TND_AVX2_SIMD_H

#include "core/bytes.h"
#include "kernel.h"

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

TND_AVX2 TND_INLINE __m256i avx2_load(const void *from) {
    return _mm256_loadu_si256((const __m256i *)from);
}

TND_AVX2 TND_INLINE __m256i avx2_load_halves(const void *lower, const void *upper) {
    return _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128((const __m128i *)lower)),
                                   _mm_loadu_si128((const __m128i *)upper), 1);
}

TND_AVX2 TND_INLINE void avx2_store(void *to, __m256i words) {
    _mm256_storeu_si256((__m256i *)to, words);
}

TND_AVX2 TND_INLINE __m256i avx2_every_word(uint64_t word) {
    return _mm256_set1_epi64x((long long)word);
}

TND_AVX2 TND_INLINE size_t avx2_count_bits(uint64_t bits) {
#ifdef TND_SIMDE
    return (size_t)__builtin_popcountll(bits);
#else
    return (size_t)_mm_popcnt_u64(bits);
#endif
}

/* The place of the lowest bit that is set, or 64. */
TND_AVX2 TND_INLINE size_t avx2_lowest_bit(uint64_t bits) {
#ifdef TND_SIMDE
    return bits == 0 ? 64 : (size_t)__builtin_ctzll(bits);
#else
    return (size_t)_tzcnt_u64(bits);
#endif
}

/* One word in both lanes, by a load alone. */
TND_SSE_ENCODED TND_INLINE __m128i avx2_load_twice(const void *word) {
    double bits;
    memcpy(&bits, word, sizeof bits);
    return _mm_castpd_si128(_mm_set1_pd(bits));
}

TND_SSE_ENCODED TND_INLINE void avx2_store_upper_word(void *to, __m128i words) {
    _mm_storeh_pi((__m64 *)to, _mm_castsi128_ps(words));
}

/* In each half, two 32-bit lanes of `first` and then the same two of `second`. */
#define AVX2_PICK_LANES(first, second, lane, next_lane)                                            \
    _mm256_castps_si256(_mm256_shuffle_ps(_mm256_castsi256_ps(first), _mm256_castsi256_ps(second), \
                                          0x11 * ((lane) + 4 * (next_lane))))

/* Of words that were picked so, the middle two have changed places. */
TND_AVX2 TND_INLINE __m256i avx2_restore_order(__m256i words) {
    return _mm256_permute4x64_epi64(words, 0xd8);
}

#endif
