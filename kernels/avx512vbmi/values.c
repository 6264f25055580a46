#include "values.h"

#if TND_HAS_X86_KERNELS
#include "kernels/common/specialize.h"
#include "pairs.h"

/* These kernels are little-endian, so byte k of a bitmap holds rows 8k to 8k + 7. */
static uint8_t valid_of_eight(const uint64_t *valid, size_t row) {
    return ((const uint8_t *)valid)[row / 8];
}

TND_AVX512_BASE void tnd_avx512_float64_keys(const void *floats, size_t count, uint64_t *keys) {
    const uint8_t *bytes = (const uint8_t *)floats;
    const __m512i all_but_sign = avx512_every_word(~TND_SIGN_BIT);
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        __m512i bits = _mm512_loadu_si512(bytes + 8 * i);
        uint8_t is_nan = _mm512_cmpgt_epi64_mask(_mm512_and_si512(bits, all_but_sign),
                                                 avx512_every_word(TND_INFINITY_KEY));
        bits = _mm512_maskz_mov_epi64(_mm512_test_epi64_mask(bits, all_but_sign), bits);
        _mm512_storeu_si512(keys + i,
                            _mm512_mask_mov_epi64(bits, is_nan, avx512_every_word(TND_NAN_KEY)));
    }
    avx2_leave();
    tnd_plain_float64_keys(bytes + 8 * i, count - i, keys + i);
}

TND_AVX512_BASE void tnd_avx512_fill_nulls(const uint64_t *valid, size_t count, uint64_t word,
                                           uint64_t *words) {
    const __m512i filler = avx512_every_word(word);
    for (size_t i = 0; i < count; i += 8) {
        avx512_store_some_words(words + i, (uint8_t)~valid_of_eight(valid, i), filler);
    }
    avx2_leave();
}

TND_AVX512_BASE TND_INLINE void avx512_add_to_rows(const uint64_t c[TND_ROW_WORDS],
                                                   const uint8_t *keys, const uint64_t *valid,
                                                   size_t count, uint64_t *words, bool has_nulls) {
    __m512i every[TND_NULL_ROW_WORD + 1];
    TND_UNROLL
    for (size_t k = 0; k <= TND_NULL_ROW_WORD; k++) {
        every[k] = avx512_every_word(c[k]);
    }
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        __m512i key = _mm512_loadu_si512(keys + 8 * i);
        __m512i shares = avx512_join(avx512_add_pairs(every[0], key, every[1], every[2]),
                                     avx512_add_pairs(every[3], key, every[4], every[5]));
        if (has_nulls) {
            shares =
                _mm512_mask_mov_epi64(every[TND_NULL_ROW_WORD], valid_of_eight(valid, i), shares);
        }
        _mm512_storeu_si512(words + i, _mm512_xor_si512(_mm512_loadu_si512(words + i), shares));
    }
    tnd_add_each_to_rows(c, keys, has_nulls ? valid : NULL, i, count, words);
    avx2_leave();
}

#define AVX512_ROW_LOOP(name, unused, has_nulls)                                                   \
    TND_AVX512_BASE static void name(const uint64_t c[TND_ROW_WORDS], const void *keys,            \
                                     const uint64_t *valid, size_t count, uint64_t *words) {       \
        avx512_add_to_rows(c, (const uint8_t *)keys, valid, count, words, has_nulls);              \
    }
TND_SPECIALIZE(tnd_row_loop, avx512_row_loops, 1, 2, AVX512_ROW_LOOP);

void tnd_avx512_add_to_rows(const uint64_t c[TND_ROW_WORDS], const void *keys,
                            const uint64_t *valid, size_t count, uint64_t *words) {
    avx512_row_loops[0][valid != NULL](c, keys, valid, count, words);
}

#endif
