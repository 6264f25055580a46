#include "signature.h"

/* Where the format puts things in S. */
enum { SIGNATURE_HALF_WORDS = 66, SIGNATURE_POINT_WORD = 132, SIGNATURE_MASK_WORD = 133 };

void tnd_build_signer(const uint64_t words[TND_SIGNATURE_WORDS], tnd_signer *signer) {
    for (size_t half = 0; half < 2; half++) {
        const uint64_t *k = words + half * SIGNATURE_HALF_WORDS;
        signer->per_byte[half] = k[1];
        signer->padding[TND_BLOCK_PAIRS][half] = k[0];
        for (size_t i = TND_BLOCK_PAIRS; i-- > 0;) {
            signer->a[half][i] = k[2 + 2 * i];
            signer->b[half][i] = k[3 + 2 * i];
            signer->padding[i][half] = signer->padding[i + 1][half] + k[2 + 2 * i] * k[3 + 2 * i];
        }
    }
    for (size_t i = 0; i < TND_BLOCK_PAIRS; i++) {
        uint64_t factors[2];
        tnd_cross_factors(signer->a[0][i], signer->b[0][i], signer->a[1][i], signer->b[1][i],
                          factors);
        signer->cross[0][i] = factors[0];
        signer->cross[1][i] = factors[1];
    }
    signer->r = words[SIGNATURE_POINT_WORD] % TND_SIGNATURE_PRIME;
    signer->r_squared = tnd_reduce_mod_prime(tnd_multiply_mod_prime(signer->r, signer->r));
    signer->long_mask = words[SIGNATURE_MASK_WORD];
}

TND_INLINE uint64_t plain_sign_block(const tnd_signer *signer, const uint8_t *start, size_t size) {
    uint64_t halves[2] = {0, 0};
    return tnd_finish_block(signer, start, size, 0, halves);
}

TND_INLINE size_t plain_sum_whole_block(const tnd_signer *signer, const uint8_t *start,
                                        uint64_t halves[2]) {
    uint64_t sums[2] = {0, 0};
    for (size_t i = 0; i < TND_BLOCK_PAIRS; i++) {
        tnd_add_pairs(signer, i, tnd_load64(start + 8 * i), sums);
    }
    memcpy(halves, sums, sizeof sums);
    return TND_BLOCK_PAIRS;
}

uint64_t tnd_plain_sign(const tnd_signer *signer, const uint8_t *start, size_t size) {
    return tnd_sign_by_blocks(signer, start, size, plain_sum_whole_block, plain_sign_block);
}
