#include "signature.h"

#if TND_HAS_NEON_KERNEL
#include "pairs.h"

TND_INLINE uint64_t neon_total_of_half(const neon_sums *sums, size_t h) {
    uint64x2_t total = vaddq_u64(vaddq_u64(sums->half[h][0], sums->half[h][1]),
                                 vaddq_u64(sums->shared[0], sums->shared[1]));
    return vaddvq_u64(total) + ((uint64_t)vaddvq_u32(sums->cross[h]) << 32);
}

/* The sums of the pairs of a multiple of four words, without their products a b. */
TND_INLINE void neon_sum_words(const tnd_signer *signer, const uint8_t *start, size_t word_count,
                               uint64_t halves[2]) {
    neon_sums sums = neon_start_sums(0, 0);
    for (size_t index = 0; index < word_count; index += 4) {
        neon_factors factors = {
            {neon_load_split(&signer->a[0][index]), neon_load_split(&signer->a[1][index])},
            {neon_load_split(&signer->b[0][index]), neon_load_split(&signer->b[1][index])}};
        neon_add_pairs(&sums, neon_load_split(start + 8 * index), &factors);
    }
    halves[0] = neon_total_of_half(&sums, 0);
    halves[1] = neon_total_of_half(&sums, 1);
}

TND_INLINE uint64_t neon_sign_block(const tnd_signer *signer, const uint8_t *start, size_t size) {
    size_t word_count = size / 32 * 4;
    uint64_t halves[2];
    neon_sum_words(signer, start, word_count, halves);
    for (size_t h = 0; h < 2; h++) { /* two paddings differ by the products a b between them */
        halves[h] += signer->padding[0][h] - signer->padding[word_count][h];
    }
    return tnd_finish_block(signer, start, size, word_count, halves);
}

TND_INLINE size_t neon_sum_whole_block(const tnd_signer *signer, const uint8_t *start,
                                       uint64_t halves[2]) {
    neon_sum_words(signer, start, TND_BLOCK_PAIRS, halves);
    return 0;
}

uint64_t tnd_neon_sign(const tnd_signer *signer, const uint8_t *start, size_t size) {
    return tnd_sign_by_blocks(signer, start, size, neon_sum_whole_block, neon_sign_block);
}

#endif
