/* pair(w, a, b) of both halves for four words, expanded as at tnd_cross_factors. */
#ifndef TND_AVX2_COLUMN_H
#define TND_AVX2_COLUMN_H

#include "kernels/common/signature.h"
#include "simd.h"

TND_AVX2 tnd_float_loop tnd_avx2_float32_keys;
TND_AVX2 tnd_short_string_loop tnd_avx2_sign_short;
TND_AVX2 tnd_string_loop tnd_avx2_sign;

typedef struct avx2_factors {
    __m256i a[2], b[2], cross[2];
    bool fixed; /* the same in each turn of the loop */
} avx2_factors;

/* Without the products a b, which the caller knows beforehand. */
typedef struct avx2_sums {
    __m256i half[2], shared, cross;
} avx2_sums;

TND_AVX2 TND_INLINE __m256i avx2_load_words(const void *from) {
    return _mm256_loadu_si256((const __m256i *)from);
}

TND_AVX2 TND_INLINE void avx2_store_words(uint64_t *to, __m256i words) {
    _mm256_storeu_si256((__m256i *)(void *)to, words);
}

TND_AVX2 TND_INLINE __m256i avx2_every_word(uint64_t word) {
    return _mm256_set1_epi64x((long long)word);
}

/* The products of the low halves. Clang masks a factor that is fixed before the loop, forgets that
 * it did, and then multiplies all 64 bits. */
TND_AVX2 TND_INLINE __m256i avx2_multiply_low(__m256i words, __m256i factor, bool fixed) {
#if defined(__clang__) && !defined(TND_SIMDE)
    if (fixed) {
        __asm__("vpmuludq {%2, %1, %0|%0, %1, %2}" : "=x"(words) : "x"(words), "x"(factor));
        return words;
    }
#endif
    (void)fixed;
    return _mm256_mul_epu32(words, factor);
}

TND_AVX2 TND_INLINE avx2_factors avx2_same_factors(uint64_t a0, uint64_t b0, uint64_t a1,
                                                   uint64_t b1) {
    uint64_t cross[2];
    tnd_cross_factors(a0, b0, a1, b1, cross);
    return (avx2_factors){{avx2_every_word(a0), avx2_every_word(a1)},
                          {avx2_every_word(b0), avx2_every_word(b1)},
                          {avx2_every_word(cross[0]), avx2_every_word(cross[1])},
                          true};
}

TND_AVX2 TND_INLINE avx2_sums avx2_start_sums(uint64_t half0, uint64_t half1) {
    __m256i zero = _mm256_setzero_si256();
    return (avx2_sums){{avx2_every_word(half0), avx2_every_word(half1)}, zero, zero};
}

TND_AVX2 TND_INLINE void avx2_add_pairs(avx2_sums *sums, __m256i words, const avx2_factors *by) {
    __m256i swapped = _mm256_shuffle_epi32(words, 0xb1);
    sums->shared = _mm256_add_epi64(sums->shared, _mm256_mul_epu32(words, swapped));
    TND_UNROLL
    for (size_t h = 0; h < 2; h++) {
        __m256i products = _mm256_add_epi64(avx2_multiply_low(swapped, by->a[h], by->fixed),
                                            avx2_multiply_low(words, by->b[h], by->fixed));
        sums->half[h] = _mm256_add_epi64(sums->half[h], products);
    }
    __m256i cross = _mm256_add_epi32(_mm256_mullo_epi32(words, by->cross[0]),
                                     _mm256_mullo_epi32(swapped, by->cross[1]));
    sums->cross = _mm256_add_epi32(sums->cross, cross);
}

/* join of the two halves, in each lane. */
TND_AVX2 TND_INLINE __m256i avx2_join_sums(const avx2_sums *sums) {
    __m256i upper = _mm256_add_epi64(sums->half[0], sums->shared);
    __m256i lower = _mm256_add_epi64(sums->half[1], sums->shared);
    __m256i joined = _mm256_blend_epi32(_mm256_shuffle_epi32(lower, 0xb1), upper, 0xaa);
    return _mm256_add_epi32(joined, sums->cross);
}

/* Ends each exported loop: gcc adds its own vzeroupper only from -O2. */
TND_AVX2 TND_INLINE void avx2_leave_column_loop(void) {
#ifndef TND_SIMDE
    _mm256_zeroupper();
#endif
}

#endif
