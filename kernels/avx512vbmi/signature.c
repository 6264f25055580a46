#include "kernels/common/kernel.h"

#if TND_HAS_X86_KERNELS

#include "column.h"

/* Short strings go eight at a time, a string to a lane. */

/* Strings `first` and first + 4, with zeros past their ends. */
TND_AVX512_BASE TND_INLINE __m512i avx512_load_two_strings(const uint8_t *const *starts,
                                                           const uint64_t *sizes, size_t first) {
    __m256i lower = avx512_load_half_head(starts[first], (size_t)sizes[first]);
    __m256i upper = avx512_load_half_head(starts[first + 4], (size_t)sizes[first + 4]);
    return _mm512_inserti64x4(_mm512_castsi256_si512(lower), upper, 1);
}

TND_AVX512_BASE TND_INLINE void avx512_words_of_strings(const uint8_t *const *starts,
                                                        const uint64_t *sizes, __m512i words[4]) {
    __m512i strings[4];
    TND_UNROLL
    for (size_t k = 0; k < 4; k++) {
        strings[k] = avx512_load_two_strings(starts, sizes, k);
    }
    __m512i even[2] = {_mm512_unpacklo_epi64(strings[0], strings[1]),
                       _mm512_unpacklo_epi64(strings[2], strings[3])};
    __m512i odd[2] = {_mm512_unpackhi_epi64(strings[0], strings[1]),
                      _mm512_unpackhi_epi64(strings[2], strings[3])};
    const __m512i earlier = _mm512_set_epi64(13, 12, 5, 4, 9, 8, 1, 0);
    const __m512i later = _mm512_set_epi64(15, 14, 7, 6, 11, 10, 3, 2);
    words[0] = _mm512_permutex2var_epi64(even[0], earlier, even[1]);
    words[1] = _mm512_permutex2var_epi64(odd[0], earlier, odd[1]);
    words[2] = _mm512_permutex2var_epi64(even[0], later, even[1]);
    words[3] = _mm512_permutex2var_epi64(odd[0], later, odd[1]);
}

TND_AVX512_BASE TND_INLINE void avx512_sign_words(const tnd_signer *signer,
                                                  const uint8_t *const *starts,
                                                  const uint64_t *sizes, size_t count,
                                                  size_t word_count, uint64_t *TND_RESTRICT keys) {
    for (size_t i = 0; i < count; i += 8) {
        __m512i words[TND_SHORT_STRING / 8];
        avx512_words_of_strings(starts + i, sizes + i, words);
        __m512i size = _mm512_loadu_si512(sizes + i);
        __m512i halves[2];
        TND_UNROLL
        for (size_t h = 0; h < 2; h++) {
            halves[h] =
                _mm512_add_epi64(avx512_every_word(signer->padding[word_count][h]),
                                 _mm512_mullo_epi64(size, avx512_every_word(signer->per_byte[h])));
            TND_UNROLL
            for (size_t w = 0; w < word_count; w++) {
                halves[h] =
                    avx512_add_pairs(halves[h], words[w], avx512_every_word(signer->a[h][w]),
                                     avx512_every_word(signer->b[h][w]));
            }
        }
        _mm512_storeu_si512(keys + i, avx512_join(halves[0], halves[1]));
    }
}

TND_AVX512_BASE void tnd_avx512_sign_short(const tnd_signer *signer, const uint8_t *const *starts,
                                           const uint64_t *sizes, size_t count, size_t word_count,
                                           uint64_t *keys) {
    size_t whole = count - count % 8;
    TND_SIGN_BY_WORD_COUNT(avx512_sign_words, signer, starts, sizes, whole, word_count, keys);
    avx512_leave_column_loop();
    tnd_sign_each_short(signer, starts, sizes, whole, count, keys);
}

/* Longer strings go one at a time, a word to a lane. */

TND_AVX512_BASE TND_INLINE void avx512_add_words_at(__m512i sums[2], const tnd_signer *signer,
                                                    size_t index, __m512i words) {
    TND_UNROLL
    for (size_t h = 0; h < 2; h++) {
        sums[h] = avx512_add_pairs(sums[h], words, _mm512_loadu_si512(&signer->a[h][index]),
                                   _mm512_loadu_si512(&signer->b[h][index]));
    }
}

TND_AVX512_BASE TND_INLINE uint64_t avx512_sign_block(const tnd_signer *signer,
                                                      const uint8_t *start, size_t size) {
    __m512i sums[2] = {_mm512_setzero_si512(), _mm512_setzero_si512()};
    size_t at = 0;
    for (; at + 64 <= size; at += 64) {
        avx512_add_words_at(sums, signer, at / 8, _mm512_loadu_si512(start + at));
    }
    if (at < size) {
        avx512_add_words_at(sums, signer, at / 8, avx512_load_head(start + at, size - at));
        at += 64;
    }
    __m512i both = _mm512_add_epi64(_mm512_unpacklo_epi64(sums[0], sums[1]),
                                    _mm512_unpackhi_epi64(sums[0], sums[1]));
    __m256i folded =
        _mm256_add_epi64(_mm512_castsi512_si256(both), _mm512_extracti64x4_epi64(both, 1));
    uint64_t halves[2];
    _mm_storeu_si128((__m128i *)(void *)halves, _mm_add_epi64(_mm256_castsi256_si128(folded),
                                                              _mm256_extracti128_si256(folded, 1)));
    return tnd_join_halves(signer, halves, at / 8, size);
}

TND_AVX512_BASE uint64_t tnd_avx512_sign(const tnd_signer *signer, const uint8_t *start,
                                         size_t size) {
    uint64_t signature = tnd_sign_by_blocks(signer, start, size, avx512_sign_block);
    avx512_leave_column_loop();
    return signature;
}

#endif
