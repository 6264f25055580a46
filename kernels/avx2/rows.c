#include "rows.h"

#if TND_HAS_X86_KERNELS
#include "kernels/common/specialize.h"
#include "pairs.h"

TND_AVX2 TND_INLINE void avx2_add_to_rows(const uint64_t c[TND_ROW_WORDS], const uint8_t *keys,
                                          const uint64_t *valid, size_t count, uint64_t *words,
                                          bool has_nulls) {
    const avx2_factors factors = avx2_same_factors(c[1], c[2], c[4], c[5]);
    const avx2_sums start = avx2_start_sums(c[0] + c[1] * c[2], c[3] + c[4] * c[5]);
    const __m256i null_share = avx2_every_word(c[TND_NULL_ROW_WORD]);
    const __m256i lane_bits = _mm256_set_epi64x(8, 4, 2, 1);
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        avx2_sums sums = start;
        avx2_add_pairs(&sums, avx2_load(keys + 8 * i), &factors);
        __m256i shares = avx2_join_sums(&sums);
        if (has_nulls) {
            __m256i bits = _mm256_and_si256(avx2_every_word(valid[i / 64] >> i % 64), lane_bits);
            shares = _mm256_blendv_epi8(null_share, shares, _mm256_cmpeq_epi64(bits, lane_bits));
        }
        avx2_store(words + i, _mm256_xor_si256(avx2_load(words + i), shares));
    }
    tnd_add_each_to_rows(c, keys, has_nulls ? valid : NULL, i, count, words);
    avx2_leave();
}

#define AVX2_ROW_LOOP(name, unused, has_nulls)                                                     \
    TND_AVX2 static void name(const uint64_t c[TND_ROW_WORDS], const void *keys,                   \
                              const uint64_t *valid, size_t count, uint64_t *words) {              \
        avx2_add_to_rows(c, (const uint8_t *)keys, valid, count, words, has_nulls);                \
    }
TND_SPECIALIZE(tnd_row_loop, avx2_row_loops, 1, 2, AVX2_ROW_LOOP);

void tnd_avx2_add_to_rows(const uint64_t c[TND_ROW_WORDS], const void *keys, const uint64_t *valid,
                          size_t count, uint64_t *words) {
    avx2_row_loops[0][valid != NULL](c, keys, valid, count, words);
}

#endif
