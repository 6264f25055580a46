#include "kernels/common/kernel.h"

#if TND_HAS_NEON_KERNEL

#include "column.h"

/* Short strings go four at a time, a string to a lane. */

/* Word `index` of four strings, with zeros past their ends. */
TND_INLINE neon_split_words neon_word_of_strings(const uint8_t *const *starts,
                                                 const uint64_t *sizes, size_t index) {
    size_t at = index / 2 * 16;
    uint64x2_t strings[4];
    TND_UNROLL
    for (size_t k = 0; k < 4; k++) {
        const uint8_t *mask = tnd_head_mask(tnd_min((size_t)sizes[k], TND_SHORT_STRING));
        strings[k] = vandq_u64(neon_load_two_words(starts[k] + at), neon_load_two_words(mask + at));
    }
    return index % 2 == 0
               ? neon_split(vzip1q_u64(strings[0], strings[1]), vzip1q_u64(strings[2], strings[3]))
               : neon_split(vzip2q_u64(strings[0], strings[1]), vzip2q_u64(strings[2], strings[3]));
}

TND_INLINE void neon_sign_words(const tnd_signer *signer, const uint8_t *const *starts,
                                const uint64_t *sizes, size_t count, size_t word_count,
                                uint64_t *TND_RESTRICT keys) {
    for (size_t i = 0; i < count; i += 4) {
        neon_sums sums = neon_start_sums(signer->padding[0][0], signer->padding[0][1]);
        uint32x4_t size = neon_load_split(sizes + i).lo;
        neon_add_multiple(&sums, 0, size, neon_every_word(signer->per_byte[0]));
        neon_add_multiple(&sums, 1, size, neon_every_word(signer->per_byte[1]));
        TND_UNROLL
        for (size_t w = 0; w < word_count; w++) {
            neon_factors factors = neon_same_factors(signer->a[0][w], signer->b[0][w],
                                                     signer->a[1][w], signer->b[1][w]);
            neon_add_pairs(&sums, neon_word_of_strings(starts + i, sizes + i, w), &factors);
        }
        neon_split_words signatures = neon_join_sums(&sums);
        vst1q_u64(keys + i, neon_unsplit(signatures, 0));
        vst1q_u64(keys + i + 2, neon_unsplit(signatures, 1));
    }
}

void tnd_neon_sign_short(const tnd_signer *signer, const uint8_t *const *starts,
                         const uint64_t *sizes, size_t count, size_t word_count, uint64_t *keys) {
    size_t whole = count - count % 4;
    TND_SIGN_BY_WORD_COUNT(neon_sign_words, signer, starts, sizes, whole, word_count, keys);
    tnd_sign_each_short(signer, starts, sizes, whole, count, keys);
}

/* Longer strings go one at a time, a word to a lane. */

TND_INLINE uint64_t neon_total_of_half(const neon_sums *sums, size_t h) {
    uint64x2_t total = vaddq_u64(vaddq_u64(sums->half[h][0], sums->half[h][1]),
                                 vaddq_u64(sums->shared[0], sums->shared[1]));
    return vaddvq_u64(total) + ((uint64_t)vaddvq_u32(sums->cross[h]) << 32);
}

TND_INLINE uint64_t neon_sign_block(const tnd_signer *signer, const uint8_t *start, size_t size) {
    neon_sums sums = neon_start_sums(0, 0);
    size_t index = 0;
    for (; 8 * index + 32 <= size; index += 4) {
        neon_factors factors = {
            {neon_load_split(&signer->a[0][index]), neon_load_split(&signer->a[1][index])},
            {neon_load_split(&signer->b[0][index]), neon_load_split(&signer->b[1][index])}};
        neon_add_pairs(&sums, neon_load_split(start + 8 * index), &factors);
    }
    uint64_t halves[2];
    for (size_t h = 0; h < 2; h++) { /* two paddings differ by the products a b between them */
        halves[h] =
            neon_total_of_half(&sums, h) + signer->padding[0][h] - signer->padding[index][h];
    }
    return tnd_finish_block(signer, start, size, index, halves);
}

uint64_t tnd_neon_sign(const tnd_signer *signer, const uint8_t *start, size_t size) {
    return tnd_sign_by_blocks(signer, start, size, neon_sign_block);
}

#endif
