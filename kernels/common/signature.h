/* The parts of a signature that every kernel leaves to scalar code. */
#ifndef TND_SCALAR_SIGNATURE_H
#define TND_SCALAR_SIGNATURE_H

#include "values.h"

#define TND_SIGNATURE_PRIME ((UINT64_C(1) << 61) - 1)

tnd_short_string_loop tnd_scalar_sign_short;
tnd_string_loop tnd_scalar_sign;

/* TND_SHORT_STRING bytes of 0, of 0xff, and of 0 again: masks are loaded from within. */
extern const uint8_t tnd_byte_masks[3 * TND_SHORT_STRING];

/* TND_SHORT_STRING bytes, of which the first, or the last, `kept` are 0xff. */
static inline const uint8_t *tnd_head_mask(size_t kept) {
    return tnd_byte_masks + 2 * TND_SHORT_STRING - kept;
}

static inline const uint8_t *tnd_tail_mask(size_t kept) {
    return tnd_byte_masks + kept;
}

/* The body of a tnd_short_string_loop: calls `loop` with a constant word count. */
#define TND_SIGN_BY_WORD_COUNT(loop, signer, starts, sizes, count, word_count, keys)               \
    ((word_count) == 1   ? loop(signer, starts, sizes, count, 1, keys)                             \
     : (word_count) == 2 ? loop(signer, starts, sizes, count, 2, keys)                             \
     : (word_count) == 3 ? loop(signer, starts, sizes, count, 3, keys)                             \
                         : loop(signer, starts, sizes, count, 4, keys))

/* For the few strings that a vector loop leaves over. */
static inline void tnd_sign_each_short(const tnd_signer *signer, const uint8_t *const *starts,
                                       const uint64_t *sizes, size_t first, size_t count,
                                       uint64_t *keys) {
    for (size_t i = first; i < count; i++) {
        keys[i] = tnd_scalar_sign(signer, starts[i], tnd_min((size_t)sizes[i], TND_SHORT_STRING));
    }
}

/* Congruent to x y mod 2^61 - 1, and below 2^61 + 2^63, for x below 2^62 and y below 2^61. */
static inline uint64_t tnd_multiply_mod_prime(uint64_t x, uint64_t y) {
#ifdef __SIZEOF_INT128__
    __extension__ unsigned __int128 product = (unsigned __int128)x * y;
    return ((uint64_t)product & TND_SIGNATURE_PRIME) + (uint64_t)(product >> 61);
#else
    uint64_t low = (x & UINT32_MAX) * (y & UINT32_MAX);
    uint64_t middle = (x >> 32) * (y & UINT32_MAX) + (x & UINT32_MAX) * (y >> 32);
    return ((x >> 32) * (y >> 32) << 3) + (middle >> 29) + (middle << 35 >> 3) +
           (low & TND_SIGNATURE_PRIME) + (low >> 61);
#endif
}

/* Congruent, and at most 2^61 + 6. */
static inline uint64_t tnd_fold_mod_prime(uint64_t x) {
    return (x & TND_SIGNATURE_PRIME) + (x >> 61);
}

static inline uint64_t tnd_reduce_mod_prime(uint64_t x) {
    x = tnd_fold_mod_prime(x);
    return x >= TND_SIGNATURE_PRIME ? x - TND_SIGNATURE_PRIME : x;
}

/* One step of a long string's polynomial. With r^2 at hand only one product waits for the last. */
static inline uint64_t tnd_absorb_block(const tnd_signer *signer, uint64_t sum, uint64_t block) {
    return tnd_fold_mod_prime(tnd_multiply_mod_prime(sum, signer->r_squared) +
                              tnd_multiply_mod_prime(block >> 32, signer->r) + (uint32_t)block);
}

/* The `block` of up to TND_SIGNATURE_BLOCK bytes. */
typedef uint64_t tnd_block_signer(const tnd_signer *signer, const uint8_t *start, size_t size);

/* A block takes more instructions than a core looks ahead, so it would wait for memory. Past the
 * end of a string there usually lies the next. */
TND_INLINE void tnd_prefetch_later_block(const uint8_t *start) {
    TND_UNROLL
    for (size_t line = 0; line < TND_SIGNATURE_BLOCK; line += 64) {
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie past the buffer */
        TND_PREFETCH((const void *)((uintptr_t)start + 4 * TND_SIGNATURE_BLOCK + line));
    }
}

/* A tnd_string_loop, given a kernel's way to sign a block. */
TND_INLINE uint64_t tnd_sign_by_blocks(const tnd_signer *signer, const uint8_t *start, size_t size,
                                       tnd_block_signer *sign_block) {
    if (size <= TND_SIGNATURE_BLOCK) {
        return sign_block(signer, start, size);
    }
    uint64_t sum = 1;
    for (; size >= TND_SIGNATURE_BLOCK; start += TND_SIGNATURE_BLOCK, size -= TND_SIGNATURE_BLOCK) {
        tnd_prefetch_later_block(start);
        sum = tnd_absorb_block(signer, sum, sign_block(signer, start, TND_SIGNATURE_BLOCK));
    }
    if (size > 0) {
        sum = tnd_absorb_block(signer, sum, sign_block(signer, start, size));
    }
    return tnd_reduce_mod_prime(sum) ^ signer->long_mask;
}

/* The last 1 to 7 bytes of `size`, as a word. */
static inline uint64_t tnd_load_last_bytes(const uint8_t *start, size_t size) {
    if (size >= 8) {
        return tnd_load64(start + size - 8) >> (64 - 8 * (size % 8));
    }
    if (size >= 4) {
        return tnd_load32(start) | (uint64_t)tnd_load32(start + size - 4) << 8 * (size - 4);
    }
    return start[0] | (uint64_t)start[size / 2] << 8 * (size / 2) |
           (uint64_t)start[size - 1] << 8 * (size - 1);
}

TND_INLINE void tnd_add_pairs(const tnd_signer *signer, size_t index, uint64_t word,
                              uint64_t halves[2]) {
    halves[0] += tnd_pair(word, signer->a[0][index], signer->b[0][index]);
    halves[1] += tnd_pair(word, signer->a[1][index], signer->b[1][index]);
}

/* Ends a block of `size` bytes, given the sums of the pairs of its first `word_count` words. */
TND_INLINE uint64_t tnd_join_halves(const tnd_signer *signer, const uint64_t halves[2],
                                    size_t word_count, uint64_t size) {
    return tnd_join(halves[0] + signer->padding[word_count][0] + signer->per_byte[0] * size,
                    halves[1] + signer->padding[word_count][1] + signer->per_byte[1] * size);
}

/* The same, when the words from `index` on have yet to be added. */
TND_INLINE uint64_t tnd_finish_block(const tnd_signer *signer, const uint8_t *start, size_t size,
                                     size_t index, uint64_t halves[2]) {
    for (; index < size / 8; index++) {
        tnd_add_pairs(signer, index, tnd_load64(start + 8 * index), halves);
    }
    if (size % 8 != 0) {
        tnd_add_pairs(signer, index++, tnd_load_last_bytes(start, size), halves);
    }
    return tnd_join_halves(signer, halves, index, size);
}

#endif
