#include "kernels/common/kernel.h"

#if TND_HAS_X86_KERNELS

#include "column.h"

TND_AVX2 void tnd_avx2_float32_keys(const void *floats, size_t count, uint64_t *keys) {
    const uint8_t *bytes = floats;
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        __m256i bits = avx2_load_words(bytes + 4 * i);
        __m256i magnitude = _mm256_and_si256(bits, _mm256_set1_epi32(INT32_MAX));
        __m256i is_zero = _mm256_cmpeq_epi32(magnitude, _mm256_setzero_si256());
        __m256i is_small = _mm256_cmpgt_epi32(_mm256_set1_epi32(TND_LEAST_NORMAL32), magnitude);
        if (_mm256_movemask_epi8(_mm256_xor_si256(is_small, is_zero)) != 0) {
            avx2_leave_column_loop();
            tnd_scalar_float32_keys(bytes + 4 * i, 8, keys + i);
            continue;
        }
        __m256i is_nan = _mm256_cmpgt_epi32(magnitude, _mm256_set1_epi32(TND_INFINITY32));
        __m256 plain = _mm256_castsi256_ps(_mm256_blendv_epi8(
            _mm256_andnot_si256(is_zero, bits), _mm256_set1_epi32(TND_NAN32), is_nan));
        __m256d lower = _mm256_cvtps_pd(_mm256_castps256_ps128(plain));
        __m256d upper = _mm256_cvtps_pd(_mm256_extractf128_ps(plain, 1));
        avx2_store_words(keys + i, _mm256_castpd_si256(lower));
        avx2_store_words(keys + i + 4, _mm256_castpd_si256(upper));
    }
    avx2_leave_column_loop();
    tnd_scalar_float32_keys(bytes + 4 * i, count - i, keys + i);
}

TND_AVX2 static void avx2_float64_keys(const void *floats, size_t count, uint64_t *keys) {
    const uint8_t *bytes = floats;
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        __m256i bits = avx2_load_words(bytes + 8 * i);
        __m256i magnitude = _mm256_and_si256(bits, avx2_every_word(~TND_SIGN_BIT));
        __m256i is_zero = _mm256_cmpeq_epi64(magnitude, _mm256_setzero_si256());
        __m256i is_nan = _mm256_cmpgt_epi64(magnitude, avx2_every_word(TND_INFINITY_KEY));
        avx2_store_words(keys + i, _mm256_blendv_epi8(_mm256_andnot_si256(is_zero, bits),
                                                      avx2_every_word(TND_NAN_KEY), is_nan));
    }
    avx2_leave_column_loop();
    tnd_scalar_float64_keys(bytes + 8 * i, count - i, keys + i);
}

TND_AVX2 TND_INLINE void avx2_add_vectors_to_rows(const uint64_t c[TND_ROW_WORDS],
                                                  const uint8_t *keys, const uint64_t *valid,
                                                  size_t count, uint64_t *words) {
    const avx2_factors factors = avx2_same_factors(c[1], c[2], c[4], c[5]);
    const avx2_sums start = avx2_start_sums(c[0] + c[1] * c[2], c[3] + c[4] * c[5]);
    const __m256i null_share = avx2_every_word(c[TND_NULL_ROW_WORD]);
    const __m256i lane_bits = _mm256_set_epi64x(8, 4, 2, 1);
    for (size_t i = 0; i < count; i += 4) {
        avx2_sums sums = start;
        avx2_add_pairs(&sums, avx2_load_words(keys + 8 * i), &factors);
        __m256i shares = avx2_join_sums(&sums);
        if (valid != NULL) {
            __m256i bits = _mm256_and_si256(avx2_every_word(valid[i / 64] >> i % 64), lane_bits);
            shares = _mm256_blendv_epi8(null_share, shares, _mm256_cmpeq_epi64(bits, lane_bits));
        }
        avx2_store_words(words + i, _mm256_xor_si256(avx2_load_words(words + i), shares));
    }
}

TND_AVX2 static void avx2_add_to_rows(const uint64_t c[TND_ROW_WORDS], const void *keys,
                                      const uint64_t *valid, size_t count, uint64_t *words) {
    size_t whole = count - count % 4;
    if (valid == NULL) {
        avx2_add_vectors_to_rows(c, keys, NULL, whole, words);
    } else {
        avx2_add_vectors_to_rows(c, keys, valid, whole, words);
    }
    tnd_add_each_to_rows(c, keys, valid, whole, count, words);
    avx2_leave_column_loop();
}

const tnd_column_loops tnd_avx2_column_loops = {
    .float32_keys = tnd_avx2_float32_keys,
    .float64_keys = avx2_float64_keys,
    .fill_nulls = tnd_scalar_fill_nulls, /* it visits only the NULLs; a blend would visit all */
    .add_to_rows = avx2_add_to_rows,
    .sign_short = tnd_avx2_sign_short,
    .sign = tnd_avx2_sign,
};

#endif
