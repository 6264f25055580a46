#include "witness.h"

#include <string.h>

#include "core/bits.h"
#include "core/bytes.h"
#include "core/compiler.h"

enum { TOP_WITNESS_RANK = 63, SIEVE_BATCH = 256 };

/* The leading zeros of this give the rank. */
static uint64_t scramble_for_rank(uint64_t hash) {
    return hash * 0xd1342543de82ef95;
}

static size_t witness_index(uint64_t scrambled, unsigned index_bits) {
    return (size_t)((scrambled ^ scrambled >> 32) * 0x9e3779b97f4a7c15 >> (64 - index_bits));
}

TND_NOINLINE void find_witness_floor(tnd_witness *witness) {
    const uint8_t *registers = witness->registers;
    size_t size = tnd_witness_size(witness);
    uint8_t lowest = TOP_WITNESS_RANK;
    for (size_t i = 0; i < size; i++) {
        lowest = registers[i] < lowest ? registers[i] : lowest;
    }
    witness->floor = lowest;
    witness->shown = 0;
}

void tnd_witness_clear(tnd_witness *witness) {
    memset(witness->registers, 0, tnd_witness_size(witness));
    witness->floor = 0;
    witness->shown = 0;
}

/* Has no branch, since a good share of the hashes that come this far raise a register. */
TND_INLINE void show_witness(uint8_t *registers, unsigned index_bits, uint64_t scrambled) {
    uint8_t *target = registers + witness_index(scrambled, index_bits);
    uint8_t rank = (uint8_t)(tnd_leading_zeros(scrambled | 2) + 1);
    *target = rank > *target ? rank : *target;
}

/* First sieves out the hashes that rank no higher than the floor, which soon is nearly all. */
TND_NOINLINE void show_witness_batches(tnd_witness *witness, const uint64_t *hashes, size_t count,
                                       uint64_t null_hash) {
    uint8_t *registers = witness->registers;
    unsigned index_bits = witness->index_bits;
    uint64_t scrambled_null = scramble_for_rank(null_hash);
    uint64_t sieved[SIEVE_BATCH];
    for (size_t first = 0; first < count; first += SIEVE_BATCH) {
        size_t size = tnd_min(count - first, SIEVE_BATCH);
        uint64_t gate = UINT64_MAX >> witness->floor;
        size_t kept = 0;
        TND_UNROLL_BY_4
        for (size_t i = 0; i < size; i++) {
            uint64_t scrambled = scramble_for_rank(hashes[first + i]);
            sieved[kept] = scrambled;
            kept += scrambled <= gate;
        }
        for (size_t i = 0; i < kept; i++) {
            if (sieved[i] != scrambled_null) {
                show_witness(registers, index_bits, sieved[i]);
            }
        }
        witness->shown += (uint32_t)kept;
        if (witness->shown > tnd_witness_size(witness)) {
            find_witness_floor(witness);
        }
    }
}

void tnd_witness_absorb(tnd_witness *witness, const uint64_t *hashes, size_t count,
                        uint64_t null_hash) {
    if (count != 1) {
        show_witness_batches(witness, hashes, count, null_hash);
        return;
    }
    /* A group-by deals out its hashes one at a time. */
    uint64_t scrambled = scramble_for_rank(*hashes);
    uint8_t rank = witness->registers[witness_index(scrambled, witness->index_bits)];
    if (scrambled <= UINT64_MAX >> rank && *hashes != null_hash) {
        show_witness(witness->registers, witness->index_bits, scrambled);
    }
}

void tnd_witness_merge(tnd_witness *witness, const tnd_witness *other) {
    tnd_merge_ranks(witness->registers, other->registers, tnd_witness_size(witness));
    witness->floor = other->floor > witness->floor ? other->floor : witness->floor;
}

/* An index is the top bits of a product, so neighbours share a register of the smaller one. */
void tnd_witness_fold(tnd_witness *witness, const tnd_witness *larger) {
    int dropped_bits = larger->index_bits - witness->index_bits;
    for (size_t i = 0; i < tnd_witness_size(larger); i++) {
        uint8_t *target = witness->registers + (i >> dropped_bits);
        *target = larger->registers[i] > *target ? larger->registers[i] : *target;
    }
}

tnd_tally tnd_witness_tally(const tnd_witness *witness) {
    return tnd_tally_of(witness->registers, tnd_witness_size(witness), TOP_WITNESS_RANK);
}
