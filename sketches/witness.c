#include "witness.h"

#include <string.h>

#include "core/bits.h"
#include "core/compiler.h"

enum {
    TOP_WITNESS_RANK = 63,
    /* From here on so few hashes can raise a register that a branch to skip the others pays. */
    LEAST_USEFUL_FLOOR = 4
};

/* The leading zeros of this give the rank. */
static uint64_t scramble_for_rank(uint64_t hash) {
    return hash * 0xd1342543de82ef95;
}

static size_t witness_index(uint64_t scrambled, unsigned index_bits) {
    return (size_t)((scrambled ^ scrambled >> 32) * 0x9e3779b97f4a7c15 >> (64 - index_bits));
}

static bool outranks(uint64_t scrambled, unsigned rank) {
    return scrambled <= UINT64_MAX >> rank;
}

static void find_witness_floor(tnd_witness *witness) {
    const uint8_t *registers = witness->registers;
    size_t size = tnd_witness_size(witness);
    uint8_t lowest = TOP_WITNESS_RANK;
    for (size_t i = 0; i < size; i++) {
        lowest = registers[i] < lowest ? registers[i] : lowest;
    }
    witness->floor = lowest;
    witness->raises = 0;
}

void tnd_witness_clear(tnd_witness *witness) {
    memset(witness->registers, 0, tnd_witness_size(witness));
    witness->floor = 0;
    witness->raises = 0;
}

/* Returns 1 if it raised a register, and otherwise 0. */
TND_INLINE uint32_t show_witness(uint8_t *registers, unsigned index_bits, uint64_t scrambled,
                                 uint64_t scrambled_null) {
    uint8_t *target = registers + witness_index(scrambled, index_bits);
    if (!outranks(scrambled, *target) || scrambled == scrambled_null) {
        return 0;
    }
    *target = (uint8_t)(tnd_leading_zeros(scrambled | 2) + 1);
    return 1;
}

void tnd_witness_absorb(tnd_witness *witness, const uint64_t *hashes, size_t count,
                        uint64_t null_hash) {
    uint8_t *registers = witness->registers;
    unsigned index_bits = witness->index_bits;
    uint64_t scrambled_null = scramble_for_rank(null_hash);
    uint64_t gate = witness->floor < LEAST_USEFUL_FLOOR ? UINT64_MAX : UINT64_MAX >> witness->floor;
    uint32_t raises = witness->raises;
    for (size_t i = 0; i < count; i++) {
        uint64_t scrambled = scramble_for_rank(hashes[i]);
        if (scrambled <= gate) {
            raises += show_witness(registers, index_bits, scrambled, scrambled_null);
        }
    }
    witness->raises = raises;
    if (raises > tnd_witness_size(witness) / 16) {
        find_witness_floor(witness);
    }
}

void tnd_witness_merge(tnd_witness *witness, const tnd_witness *other) {
    tnd_merge_ranks(witness->registers, other->registers, tnd_witness_size(witness));
    witness->floor = other->floor > witness->floor ? other->floor : witness->floor;
}

tnd_tally tnd_witness_tally(const tnd_witness *witness) {
    return tnd_tally_of(witness->registers, tnd_witness_size(witness), TOP_WITNESS_RANK);
}
