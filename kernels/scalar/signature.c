#include "kernels/common/signature.h"

/* Where the format puts things in S. */
enum { SIGNATURE_HALF_WORDS = 66, SIGNATURE_POINT_WORD = 132, SIGNATURE_MASK_WORD = 133 };

#define EIGHT_FULL_BYTES 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff
const uint8_t tnd_byte_masks[3 * TND_SHORT_STRING] = {
    [TND_SHORT_STRING] = EIGHT_FULL_BYTES, EIGHT_FULL_BYTES, EIGHT_FULL_BYTES, EIGHT_FULL_BYTES};

void tnd_build_signer(const tnd_function *function, tnd_signer *signer) {
    for (size_t half = 0; half < 2; half++) {
        const uint64_t *k = function->signature_words + half * SIGNATURE_HALF_WORDS;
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
    signer->r = function->signature_words[SIGNATURE_POINT_WORD] % TND_SIGNATURE_PRIME;
    signer->r_squared = tnd_reduce_mod_prime(tnd_multiply_mod_prime(signer->r, signer->r));
    signer->long_mask = function->signature_words[SIGNATURE_MASK_WORD];
}

TND_INLINE uint64_t scalar_sign_block(const tnd_signer *signer, const uint8_t *start, size_t size) {
    uint64_t halves[2] = {0, 0};
    return tnd_finish_block(signer, start, size, 0, halves);
}

uint64_t tnd_scalar_sign(const tnd_signer *signer, const uint8_t *start, size_t size) {
    return tnd_sign_by_blocks(signer, start, size, scalar_sign_block);
}

/* Every string pays for `word_count` words, which is cheaper than a branch on mixed sizes. */
TND_INLINE void scalar_sign_words(const tnd_signer *signer, const uint8_t *const *starts,
                                  const uint64_t *sizes, size_t count, size_t word_count,
                                  uint64_t *TND_RESTRICT keys) {
    for (size_t i = 0; i < count; i++) {
        const uint8_t *mask = tnd_head_mask(tnd_min((size_t)sizes[i], TND_SHORT_STRING));
        uint64_t halves[2] = {0, 0};
        TND_UNROLL
        for (size_t w = 0; w < word_count; w++) {
            tnd_add_pairs(signer, w, tnd_load64(starts[i] + 8 * w) & tnd_load64(mask + 8 * w),
                          halves);
        }
        keys[i] = tnd_join_halves(signer, halves, word_count, sizes[i]);
    }
}

void tnd_scalar_sign_short(const tnd_signer *signer, const uint8_t *const *starts,
                           const uint64_t *sizes, size_t count, size_t word_count, uint64_t *keys) {
    TND_SIGN_BY_WORD_COUNT(scalar_sign_words, signer, starts, sizes, count, word_count, keys);
}
