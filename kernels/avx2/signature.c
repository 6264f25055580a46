#include "signature.h"

#if TND_HAS_X86_KERNELS
#include "pairs.h"

TND_AVX2 TND_INLINE void avx2_add_words_at(avx2_sums *sums, const tnd_signer *signer, size_t index,
                                           __m256i words) {
    words = avx2_as_written(words);
    avx2_factors factors;
    factors.are_reused = false;
    TND_EACH(h, 2, 2) {
        factors.a[h] = avx2_load(&signer->a[h][index]);
        factors.b[h] = avx2_load(&signer->b[h][index]);
        factors.cross[h] = avx2_load(&signer->cross[h][index]);
    }
    avx2_add_pairs(sums, words, &factors);
    avx2_settle_sums(sums);
}

/* Takes the last four words, and zeroes those that the whole vectors have covered. */
TND_AVX2 TND_INLINE void avx2_add_last_words(avx2_sums *sums, const tnd_signer *signer,
                                             const uint8_t *start, size_t size) {
    static const uint64_t unseen[8] = {0, 0, 0, 0, UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX};
    size_t end = (size + 7) / 8;
    const uint8_t *last = start + 8 * (end - 4);
    __m128i upper =
        _mm_set_epi64x((long long)(tnd_load64(start + size - 8) >> 8 * (8 * end - size)),
                       (long long)tnd_load64(last + 16));
    __m256i words = _mm256_inserti128_si256(
        _mm256_castsi128_si256(_mm_loadu_si128((const __m128i *)last)), upper, 1);
    words = _mm256_and_si256(words, avx2_load(unseen + (end - size / 32 * 4)));
    avx2_add_words_at(sums, signer, end - 4, words);
}

TND_AVX2 TND_INLINE void avx2_total_sums(const avx2_sums *sums, uint64_t halves[2]) {
    __m256i upper = _mm256_add_epi64(sums->half[0], sums->shared);
    __m256i lower = _mm256_add_epi64(sums->half[1], sums->shared);
    upper = _mm256_add_epi64(upper, _mm256_blend_epi32(_mm256_setzero_si256(), sums->cross, 0xaa));
    lower = _mm256_add_epi64(lower, _mm256_slli_epi64(sums->cross, 32));
    __m256i both =
        _mm256_add_epi64(_mm256_unpacklo_epi64(upper, lower), _mm256_unpackhi_epi64(upper, lower));
    __m128i total = _mm_add_epi64(_mm256_castsi256_si128(both), _mm256_extracti128_si256(both, 1));
    _mm_storeu_si128((__m128i *)(void *)halves, total);
}

TND_AVX2 TND_INLINE size_t avx2_sum_whole_block(const tnd_signer *signer, const uint8_t *start,
                                                uint64_t halves[2]) {
    signer = (const tnd_signer *)tnd_fresh_address(signer);
    avx2_sums sums = avx2_start_sums(0, 0);
    TND_EACH(vector, 8, 8) {
        avx2_add_words_at(&sums, signer, 4 * vector, avx2_load(start + 32 * vector));
    }
    avx2_total_sums(&sums, halves);
    return 0;
}

TND_AVX2 TND_INLINE uint64_t avx2_sign_block(const tnd_signer *signer, const uint8_t *start,
                                             size_t size) {
    uint64_t halves[2] = {0, 0};
    if (size < 32) {
        return tnd_finish_block(signer, start, size, 0, halves);
    }
    avx2_sums sums = avx2_start_sums(0, 0);
    for (size_t at = 0; at + 32 <= size; at += 32) {
        avx2_add_words_at(&sums, signer, at / 8, avx2_load(start + at));
    }
    if (size % 32 != 0) {
        avx2_add_last_words(&sums, signer, start, size);
    }
    avx2_total_sums(&sums, halves);
    return tnd_join_halves(signer, halves, 0, size);
}

TND_AVX2 uint64_t tnd_avx2_sign(const tnd_signer *signer, const uint8_t *start, size_t size) {
    uint64_t signature =
        tnd_sign_by_blocks(signer, start, size, avx2_sum_whole_block, avx2_sign_block);
    avx2_leave();
    return signature;
}

#endif
