/* A second, smaller count of a sketch's keys, which no choice of the hash's bits can mislead.
 *
 * A sketch's cells cannot show every selection. The keys whose lowest rank bit is 0 are half of a
 * set, yet once the set is large they fill the registers exactly as all of it does. The witness is
 * a HyperLogLog of each hash times an odd constant. The top bits of that product depend on every
 * bit of the hash, so it counts those keys as the half that they are. */
#ifndef TND_WITNESS_H
#define TND_WITNESS_H

#include <stdbool.h>

#include "ranks.h"

/* The most that fit beside a restored sketch. */
#define TND_LEAST_WITNESS_BITS 7

typedef struct tnd_witness {
    uint8_t *registers;
    uint32_t shown; /* hashes since `floor` was found */
    uint8_t index_bits;
    uint8_t floor; /* no register is below it */
} tnd_witness;

static inline size_t tnd_witness_size(const tnd_witness *witness) {
    return (size_t)1 << witness->index_bits;
}

void tnd_witness_clear(tnd_witness *witness);

/* Adds every hash but `null_hash`. */
void tnd_witness_absorb(tnd_witness *witness, const uint64_t *hashes, size_t count,
                        uint64_t null_hash);

/* The two must have one size. */
void tnd_witness_merge(tnd_witness *witness, const tnd_witness *other);

/* Makes an empty `witness` that of the keys of `larger`, which has as many registers or more. */
void tnd_witness_fold(tnd_witness *witness, const tnd_witness *larger);

tnd_tally tnd_witness_tally(const tnd_witness *witness);

#endif
