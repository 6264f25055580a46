/* pair(w, a, b) of both halves for four words, expanded as at tnd_cross_factors. */
#ifndef TND_NEON_PAIRS_H
#define TND_NEON_PAIRS_H

#include "kernels/common/signature.h"
#include "simd.h"

/* Four words, as their lower and upper halves. */
typedef struct neon_split_words {
    uint32x4_t lo, hi;
} neon_split_words;

typedef struct neon_factors {
    neon_split_words a[2], b[2];
} neon_factors;

/* Without the products a b, which the caller knows beforehand. A sum of four words takes two
 * vectors. */
typedef struct neon_sums {
    uint64x2_t half[2][2], shared[2];
    uint32x4_t cross[2];
} neon_sums;

TND_INLINE uint64x2_t neon_load_two_words(const void *from) {
    return vreinterpretq_u64_u8(vld1q_u8((const uint8_t *)from));
}

TND_INLINE neon_split_words neon_split(uint64x2_t first, uint64x2_t second) {
    uint32x4_t x = vreinterpretq_u32_u64(first);
    uint32x4_t y = vreinterpretq_u32_u64(second);
    neon_split_words made = {vuzp1q_u32(x, y), vuzp2q_u32(x, y)};
    return made;
}

TND_INLINE neon_split_words neon_load_split(const void *from) {
    return neon_split(neon_load_two_words(from), neon_load_two_words((const uint8_t *)from + 16));
}

/* Words 2 pair and 2 pair + 1. */
TND_INLINE uint64x2_t neon_unsplit(neon_split_words words, size_t pair) {
    return vreinterpretq_u64_u32(pair == 0 ? vzip1q_u32(words.lo, words.hi)
                                           : vzip2q_u32(words.lo, words.hi));
}

TND_INLINE neon_split_words neon_every_word(uint64_t word) {
    neon_split_words made = {vdupq_n_u32((uint32_t)word), vdupq_n_u32((uint32_t)(word >> 32))};
    return made;
}

TND_INLINE neon_factors neon_same_factors(uint64_t a0, uint64_t b0, uint64_t a1, uint64_t b1) {
    neon_factors made = {{neon_every_word(a0), neon_every_word(a1)},
                         {neon_every_word(b0), neon_every_word(b1)}};
    return made;
}

TND_INLINE neon_sums neon_start_sums(uint64_t half0, uint64_t half1) {
    uint64x2_t upper = vdupq_n_u64(half0);
    uint64x2_t lower = vdupq_n_u64(half1);
    neon_sums made = {{{upper, upper}, {lower, lower}},
                      {vdupq_n_u64(0), vdupq_n_u64(0)},
                      {vdupq_n_u32(0), vdupq_n_u32(0)}};
    return made;
}

TND_INLINE void neon_add_products(uint64x2_t sum[2], uint32x4_t x, uint32x4_t y) {
    sum[0] = vmlal_u32(sum[0], vget_low_u32(x), vget_low_u32(y));
    sum[1] = vmlal_high_u32(sum[1], x, y);
}

/* Adds x times the 64-bit y to half h. */
TND_INLINE void neon_add_multiple(neon_sums *sums, size_t h, uint32x4_t x, neon_split_words y) {
    neon_add_products(sums->half[h], x, y.lo);
    sums->cross[h] = vmlaq_u32(sums->cross[h], x, y.hi);
}

TND_INLINE void neon_add_pairs(neon_sums *sums, neon_split_words words, const neon_factors *by) {
    neon_add_products(sums->shared, words.lo, words.hi);
    TND_UNROLL
    for (size_t h = 0; h < 2; h++) {
        neon_add_multiple(sums, h, words.hi, by->a[h]);
        neon_add_multiple(sums, h, words.lo, by->b[h]);
    }
}

TND_INLINE uint32x4_t neon_top_of_half(const neon_sums *sums, size_t h) {
    neon_split_words sum = neon_split(vaddq_u64(sums->half[h][0], sums->shared[0]),
                                      vaddq_u64(sums->half[h][1], sums->shared[1]));
    return vaddq_u32(sum.hi, sums->cross[h]);
}

/* join of the two halves, for each of the four words. */
TND_INLINE neon_split_words neon_join_sums(const neon_sums *sums) {
    neon_split_words made = {neon_top_of_half(sums, 1), neon_top_of_half(sums, 0)};
    return made;
}

/* The terms that do not depend on the bytes of four strings. */
TND_INLINE neon_sums neon_sums_of_sizes(const tnd_signer *signer, uint32x4_t sizes) {
    neon_sums sums = neon_start_sums(signer->padding[0][0], signer->padding[0][1]);
    TND_EACH(h, 2, 2) {
        neon_add_multiple(&sums, h, sizes, neon_every_word(signer->per_byte[h]));
    }
    return sums;
}

/* Adds the word at `index` of four strings. */
TND_INLINE void neon_add_word(neon_sums *sums, const tnd_signer *signer, size_t index,
                              neon_split_words words) {
    neon_factors factors = neon_same_factors(signer->a[0][index], signer->b[0][index],
                                             signer->a[1][index], signer->b[1][index]);
    neon_add_pairs(sums, words, &factors);
}

TND_INLINE void neon_store_signatures(uint64_t *keys, const neon_sums *sums) {
    neon_split_words signatures = neon_join_sums(sums);
    vst1q_u64(keys, neon_unsplit(signatures, 0));
    vst1q_u64(keys + 2, neon_unsplit(signatures, 1));
}

#endif
