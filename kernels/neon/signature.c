#include "signature.h"

#if TND_HAS_NEON_KERNEL
#include "pairs.h"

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

TND_INLINE uint64_t neon_sign_whole_block(const tnd_signer *signer, const uint8_t *start) {
    return neon_sign_block(signer, start, TND_SIGNATURE_BLOCK);
}

uint64_t tnd_neon_sign(const tnd_signer *signer, const uint8_t *start, size_t size) {
    return tnd_sign_by_blocks(signer, start, size, neon_sign_whole_block, neon_sign_block);
}

#endif
