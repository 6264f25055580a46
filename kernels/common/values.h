/* The format's rules for floats, NULLs and rows in plain C. The scalar kernel is made of these, and
 * the others use them for what their vectors leave over. */
#ifndef TND_COMMON_VALUES_H
#define TND_COMMON_VALUES_H

#include "column_loops.h"
#include "core/bits.h"

#define TND_NAN_KEY UINT64_C(0x7ff8000000000000)
#define TND_INFINITY_KEY UINT64_C(0x7ff0000000000000)
#define TND_SIGN_BIT (UINT64_C(1) << 63)

/* Bits of binary32. Converting a float is exact in every mode of the CPU unless it is subnormal,
 * and turns TND_NAN32 into TND_NAN_KEY. */
enum { TND_LEAST_NORMAL32 = 0x00800000, TND_INFINITY32 = 0x7f800000, TND_NAN32 = 0x7fc00000 };

tnd_float_loop tnd_plain_float32_keys;
tnd_float_loop tnd_plain_float64_keys;
tnd_null_loop tnd_plain_fill_nulls;

/* In the machine's byte order, at any alignment. */
static inline uint64_t tnd_word_at(const void *words, size_t index) {
    uint64_t word;
    memcpy(&word, (const uint8_t *)words + index * sizeof word, sizeof word);
    return word;
}

static inline bool tnd_is_valid(const uint64_t *valid, size_t row) {
    return valid[row / 64] >> row % 64 & 1;
}

static inline uint64_t tnd_float64_key(uint64_t bits) {
    uint64_t magnitude = bits & ~TND_SIGN_BIT;
    return magnitude > TND_INFINITY_KEY ? TND_NAN_KEY : magnitude == 0 ? 0 : bits;
}

/* In integers, because a conversion would flush subnormals in a thread that has asked for that. */
TND_INLINE uint64_t tnd_narrow_float_key(uint64_t bits, unsigned exponent_bits,
                                         unsigned fraction_bits) {
    uint64_t one = UINT64_C(1) << fraction_bits;
    uint64_t infinity = (one << exponent_bits) - one;
    uint64_t sign = bits >> (exponent_bits + fraction_bits) << 63;
    uint64_t magnitude = bits & (infinity | (one - 1));
    uint64_t bias_change = 1024 - (UINT64_C(1) << (exponent_bits - 1));
    if (magnitude >= infinity) {
        return magnitude == infinity ? sign | TND_INFINITY_KEY : TND_NAN_KEY;
    }
    if (magnitude == 0) {
        return 0;
    }
    for (; magnitude < one; magnitude <<= 1) {
        bias_change--;
    }
    return sign | ((magnitude << (52 - fraction_bits)) + (bias_change << 52));
}

static inline uint64_t tnd_pair(uint64_t word, uint64_t a, uint64_t b) {
    return (a + (uint32_t)word) * (b + (word >> 32));
}

static inline uint64_t tnd_join(uint64_t upper, uint64_t lower) {
    return upper >> 32 << 32 | lower >> 32;
}

/* Takes rows `first` to count - 1 through a tnd_row_loop. */
TND_INLINE void tnd_add_each_to_rows(const uint64_t c[TND_ROW_WORDS], const void *keys,
                                     const uint64_t *valid, size_t first, size_t count,
                                     uint64_t *TND_RESTRICT words) {
    for (size_t i = first; i < count; i++) {
        uint64_t key = tnd_word_at(keys, i);
        uint64_t share =
            tnd_join(c[0] + tnd_pair(key, c[1], c[2]), c[3] + tnd_pair(key, c[4], c[5]));
        uint64_t kept = valid == NULL ? UINT64_MAX : 0 - (uint64_t)tnd_is_valid(valid, i);
        words[i] ^= (share & kept) | (c[TND_NULL_ROW_WORD] & ~kept);
    }
}

/* Without a 64-bit vector multiply, a kernel expands pair(w, a, b) into
 *     a b + lo(w) hi(w) + lo(a) hi(w) + lo(b) lo(w) + 2^32 (hi(a) hi(w) + hi(b) lo(w)).
 * Both halves share lo(w) hi(w). The last sum, the cross term, matters only mod 2^32: a 32-bit
 * multiply of w by factors[0] plus one of w with its halves swapped by factors[1] gives that of
 * half 0 in the upper lane and that of half 1 in the lower, which is where join wants them. */
static inline void tnd_cross_factors(uint64_t a0, uint64_t b0, uint64_t a1, uint64_t b1,
                                     uint64_t factors[2]) {
    factors[0] = tnd_join(a0, b1);
    factors[1] = tnd_join(b0, a1);
}

#endif
