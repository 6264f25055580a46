/* What the column loops share. They need no VBMI and are compiled without it, so that the tests
 * and benchmarks can run them on any CPU with AVX-512. */
#ifndef TND_AVX512VBMI_COLUMN_H
#define TND_AVX512VBMI_COLUMN_H

#include "kernels/common/signature.h"
#include "simd.h"

#define TND_AVX512_BASE TND_TARGET("avx2,bmi,bmi2,avx512f,avx512bw,avx512dq,avx512vl")

TND_AVX512_BASE tnd_short_string_loop tnd_avx512_sign_short;
TND_AVX512_BASE tnd_string_loop tnd_avx512_sign;

/* The instructions that SIMDe lacks. A load takes up to `size` bytes, which is below 256 unless
 * the result does not matter and the whole vector may be read. */
#ifdef TND_SIMDE

static inline __m512i avx512_load_head(const uint8_t *from, size_t size) {
    return tnd_load_lanes(from, tnd_first_lanes(size), 1);
}

static inline __m256i avx512_load_half_head(const uint8_t *from, size_t size) {
    return _mm512_castsi512_si256(avx512_load_head(from, tnd_min(size, 32)));
}

static inline void avx512_store_some_words(uint64_t *to, uint8_t mask, __m512i words) {
    tnd_store_lanes(to, mask, 8, words);
}

static inline void avx512_leave_column_loop(void) {}

#else

TND_AVX512_BASE TND_INLINE __m512i avx512_load_head(const uint8_t *from, size_t size) {
    return _mm512_maskz_loadu_epi8(_bzhi_u64(UINT64_MAX, (unsigned)size), from);
}

TND_AVX512_BASE TND_INLINE __m256i avx512_load_half_head(const uint8_t *from, size_t size) {
    return _mm256_maskz_loadu_epi8(_bzhi_u32(UINT32_MAX, (unsigned)size), from);
}

TND_AVX512_BASE TND_INLINE void avx512_store_some_words(uint64_t *to, uint8_t mask, __m512i words) {
    _mm512_mask_storeu_epi64(to, mask, words);
}

TND_AVX512_BASE TND_INLINE void avx512_leave_column_loop(void) {
    _mm256_zeroupper();
}

#endif

TND_AVX512_BASE TND_INLINE __m512i avx512_every_word(uint64_t word) {
    return _mm512_set1_epi64((long long)word);
}

TND_AVX512_BASE TND_INLINE __m512i avx512_add_pairs(__m512i sum, __m512i words, __m512i a,
                                                    __m512i b) {
    __m512i lower = _mm512_add_epi64(a, _mm512_and_si512(words, avx512_every_word(UINT32_MAX)));
    __m512i upper = _mm512_add_epi64(b, _mm512_srli_epi64(words, 32));
    return _mm512_add_epi64(sum, _mm512_mullo_epi64(lower, upper));
}

TND_AVX512_BASE TND_INLINE __m512i avx512_join(__m512i upper, __m512i lower) {
    __m512i upper_lanes =
        _mm512_set_epi32(31, 15, 29, 13, 27, 11, 25, 9, 23, 7, 21, 5, 19, 3, 17, 1);
    return _mm512_permutex2var_epi32(lower, upper_lanes, upper);
}

#endif
