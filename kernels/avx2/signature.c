#include "kernels/common/kernel.h"

#if TND_HAS_X86_KERNELS

#include "column.h"

/* Short strings go four at a time, a string to a lane. */

TND_AVX2 TND_INLINE __m256i avx2_load_two_strings(const uint8_t *lower, const uint8_t *upper) {
    return _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128((const __m128i *)lower)),
                                   _mm_loadu_si128((const __m128i *)upper), 1);
}

/* Word `index` of four strings, of `bits` bits each, with zeros past their ends. */
TND_AVX2 TND_INLINE __m256i avx2_word_of_strings(const uint8_t *const *starts, __m256i bits,
                                                 size_t index) {
    size_t at = index / 2 * 16;
    __m256i even = avx2_load_two_strings(starts[0] + at, starts[2] + at);
    __m256i odd = avx2_load_two_strings(starts[1] + at, starts[3] + at);
    __m256i words = index % 2 ? _mm256_unpackhi_epi64(even, odd) : _mm256_unpacklo_epi64(even, odd);
    __m256i kept = index == 0 ? bits : _mm256_subs_epu16(bits, avx2_every_word(64 * index));
    return _mm256_andnot_si256(_mm256_sllv_epi64(avx2_every_word(UINT64_MAX), kept), words);
}

TND_AVX2 TND_INLINE void avx2_sign_words(const tnd_signer *signer, const uint8_t *const *starts,
                                         const uint64_t *sizes, size_t count, size_t word_count,
                                         uint64_t *keys) {
    avx2_factors factors[TND_SHORT_STRING / 8];
    TND_UNROLL
    for (size_t w = 0; w < word_count; w++) {
        factors[w] =
            avx2_same_factors(signer->a[0][w], signer->b[0][w], signer->a[1][w], signer->b[1][w]);
    }
    const __m256i per_byte[2] = {avx2_every_word(signer->per_byte[0]),
                                 avx2_every_word(signer->per_byte[1])};
    const __m256i cross = avx2_every_word(tnd_join(signer->per_byte[0], signer->per_byte[1]));
    const avx2_sums start = avx2_start_sums(signer->padding[0][0], signer->padding[0][1]);
    for (size_t i = 0; i < count; i += 4) {
        __m256i size = avx2_load_words(sizes + i);
        avx2_sums sums = start;
        sums.half[0] = _mm256_add_epi64(sums.half[0], avx2_multiply_low(size, per_byte[0], true));
        sums.half[1] = _mm256_add_epi64(sums.half[1], avx2_multiply_low(size, per_byte[1], true));
        sums.cross = _mm256_mullo_epi32(_mm256_shuffle_epi32(size, 0xa0), cross);
        __m256i bits = _mm256_slli_epi64(size, 3);
        TND_UNROLL
        for (size_t w = 0; w < word_count; w++) {
            avx2_add_pairs(&sums, avx2_word_of_strings(starts + i, bits, w), &factors[w]);
        }
        avx2_store_words(keys + i, avx2_join_sums(&sums));
    }
}

TND_AVX2 void tnd_avx2_sign_short(const tnd_signer *signer, const uint8_t *const *starts,
                                  const uint64_t *sizes, size_t count, size_t word_count,
                                  uint64_t *keys) {
    size_t whole = count - count % 4;
    TND_SIGN_BY_WORD_COUNT(avx2_sign_words, signer, starts, sizes, whole, word_count, keys);
    avx2_leave_column_loop();
    tnd_sign_each_short(signer, starts, sizes, whole, count, keys);
}

/* Longer strings go one at a time, a word to a lane. */

TND_AVX2 TND_INLINE void avx2_add_words_at(avx2_sums *sums, const tnd_signer *signer, size_t index,
                                           __m256i words) {
    avx2_factors factors = {.fixed = false};
    TND_UNROLL
    for (size_t h = 0; h < 2; h++) {
        factors.a[h] = avx2_load_words(&signer->a[h][index]);
        factors.b[h] = avx2_load_words(&signer->b[h][index]);
        factors.cross[h] = avx2_load_words(&signer->cross[h][index]);
    }
    avx2_add_pairs(sums, words, &factors);
#if defined(__GNUC__) && !defined(TND_SIMDE)
    /* Or gcc puts the additions off, and spills the products. */
    __asm__ volatile(""
                     : "+x"(sums->half[0]), "+x"(sums->half[1]), "+x"(sums->shared),
                       "+x"(sums->cross));
#endif
}

/* Takes the last four words, and zeroes those that the whole vectors have covered. */
TND_AVX2 TND_INLINE void avx2_add_last_words(avx2_sums *sums, const tnd_signer *signer,
                                             const uint8_t *start, size_t size) {
    size_t end = (size + 7) / 8;
    const uint8_t *last = start + 8 * (end - 4);
    __m128i upper =
        _mm_set_epi64x((long long)(tnd_load64(start + size - 8) >> 8 * (8 * end - size)),
                       (long long)tnd_load64(last + 16));
    __m256i words = _mm256_inserti128_si256(
        _mm256_castsi128_si256(_mm_loadu_si128((const __m128i *)last)), upper, 1);
    __m256i unseen = avx2_load_words(tnd_tail_mask(8 * end - size / 32 * 32));
    avx2_add_words_at(sums, signer, end - 4, _mm256_and_si256(words, unseen));
}

TND_AVX2 TND_INLINE uint64_t avx2_sign_block(const tnd_signer *signer, const uint8_t *start,
                                             size_t size) {
    if (size < 32) {
        avx2_leave_column_loop();
        return tnd_scalar_sign(signer, start, size);
    }
    TND_PIN_WORD(signer); /* or the compiler copies the factors to the stack for each string */
    avx2_sums sums = avx2_start_sums(0, 0);
    for (size_t at = 0; at + 32 <= size; at += 32) {
        avx2_add_words_at(&sums, signer, at / 8, avx2_load_words(start + at));
    }
    if (size % 32 != 0) {
        avx2_add_last_words(&sums, signer, start, size);
    }
    __m256i upper = _mm256_add_epi64(sums.half[0],
                                     _mm256_blend_epi32(_mm256_setzero_si256(), sums.cross, 0xaa));
    __m256i lower = _mm256_add_epi64(sums.half[1], _mm256_slli_epi64(sums.cross, 32));
    upper = _mm256_add_epi64(upper, sums.shared);
    lower = _mm256_add_epi64(lower, sums.shared);
    __m256i both =
        _mm256_add_epi64(_mm256_unpacklo_epi64(upper, lower), _mm256_unpackhi_epi64(upper, lower));
    uint64_t halves[2];
    _mm_storeu_si128((__m128i *)(void *)halves, _mm_add_epi64(_mm256_castsi256_si128(both),
                                                              _mm256_extracti128_si256(both, 1)));
    return tnd_join_halves(signer, halves, 0, size);
}

TND_AVX2 uint64_t tnd_avx2_sign(const tnd_signer *signer, const uint8_t *start, size_t size) {
    uint64_t signature = tnd_sign_by_blocks(signer, start, size, avx2_sign_block);
    avx2_leave_column_loop();
    return signature;
}

#endif
