#include "signature.h"

#if TND_HAS_X86_KERNELS
#include "pairs.h"

TND_AVX512_BASE TND_INLINE void avx512_add_words_at(__m512i sums[2], const tnd_signer *signer,
                                                    size_t index, __m512i words) {
    TND_UNROLL
    for (size_t h = 0; h < 2; h++) {
        sums[h] = avx512_add_pairs(sums[h], words, _mm512_loadu_si512(&signer->a[h][index]),
                                   _mm512_loadu_si512(&signer->b[h][index]));
    }
}

/* Sums the pairs of whole vectors of words, and returns the number of those words. */
TND_AVX512_BASE TND_INLINE size_t avx512_sum_pairs(const tnd_signer *signer, const uint8_t *start,
                                                   size_t size, uint64_t halves[2]) {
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
    _mm_storeu_si128((__m128i *)(void *)halves, _mm_add_epi64(_mm256_castsi256_si128(folded),
                                                              _mm256_extracti128_si256(folded, 1)));
    return at / 8;
}

TND_AVX512_BASE TND_INLINE uint64_t avx512_sign_block(const tnd_signer *signer,
                                                      const uint8_t *start, size_t size) {
    uint64_t halves[2];
    size_t word_count = avx512_sum_pairs(signer, start, size, halves);
    return tnd_join_halves(signer, halves, word_count, size);
}

TND_AVX512_BASE TND_INLINE size_t avx512_sum_whole_block(const tnd_signer *signer,
                                                         const uint8_t *start, uint64_t halves[2]) {
    return avx512_sum_pairs(signer, start, TND_SIGNATURE_BLOCK, halves);
}

TND_AVX512_BASE uint64_t tnd_avx512_sign(const tnd_signer *signer, const uint8_t *start,
                                         size_t size) {
    uint64_t signature =
        tnd_sign_by_blocks(signer, start, size, avx512_sum_whole_block, avx512_sign_block);
    avx2_leave();
    return signature;
}

#endif
