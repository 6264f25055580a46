/* The loops that turn values into keys, as each kernel provides them. */
#ifndef TND_COLUMN_LOOPS_H
#define TND_COLUMN_LOOPS_H

#include "core/bytes.h"
#include "core/function.h"

#define TND_SIGNATURE_BLOCK 256 /* bytes */
#define TND_BLOCK_PAIRS 32
#define TND_SHORT_STRING 32 /* bytes */
#define TND_NULL_ROW_WORD 6 /* of C */

/* The words S, laid out for the loops. An index of 0 or 1 is the half. */
typedef struct tnd_signer {
    TND_ALIGNED(64) uint64_t a[2][TND_BLOCK_PAIRS]; /* of pair(w, a, b) */
    uint64_t b[2][TND_BLOCK_PAIRS];
    uint64_t cross[2][TND_BLOCK_PAIRS];       /* see tnd_cross_factors */
    uint64_t padding[TND_BLOCK_PAIRS + 1][2]; /* K[0] and the pairs of zero words from here on */
    uint64_t per_byte[2];                     /* K[1] */
    uint64_t r, r_squared;                    /* mod 2^61 - 1 */
    uint64_t long_mask;                       /* S[133] */
} tnd_signer;

void tnd_build_signer(const tnd_function *function, tnd_signer *signer);

/* Inputs need no alignment. In a bitmap `valid`, bit i % 64 of word i / 64 is 0 if row i is NULL,
 * and the last word's spare bits are 1. */

/* The arrays may be the same if their elements have one size. */
typedef void tnd_float_loop(const void *floats, size_t count, uint64_t *keys);

/* Sets the words of the NULL rows to `word`. */
typedef void tnd_null_loop(const uint64_t *valid, size_t count, uint64_t word, uint64_t *words);

/* Xors the contributions of a column's 64-bit keys into `words`. `valid` may be NULL. */
typedef void tnd_row_loop(const uint64_t c[TND_ROW_WORDS], const void *keys, const uint64_t *valid,
                          size_t count, uint64_t *words);

/* Signs the strings that fit in `word_count` words, from 1 to 4. The others get any value. Unless
 * the kernel reads exactly, TND_SHORT_STRING bytes must be readable from each start. */
typedef void tnd_short_string_loop(const tnd_signer *signer, const uint8_t *const *starts,
                                   const uint64_t *sizes, size_t count, size_t word_count,
                                   uint64_t *keys);

/* The signature of one string of any size, from its own bytes alone. */
typedef uint64_t tnd_string_loop(const tnd_signer *signer, const uint8_t *start, size_t size);

typedef struct tnd_column_loops {
    tnd_float_loop *float32_keys;
    tnd_float_loop *float64_keys;
    tnd_null_loop *fill_nulls;
    tnd_row_loop *add_to_rows;
    tnd_short_string_loop *sign_short;
    tnd_string_loop *sign;
    bool reads_exactly; /* sign_short stops at the end of each string */
} tnd_column_loops;

extern const tnd_column_loops tnd_scalar_column_loops;
extern const tnd_column_loops tnd_avx2_column_loops;
extern const tnd_column_loops tnd_avx512vbmi_column_loops;
extern const tnd_column_loops tnd_neon_column_loops;

#endif
