/* A block of keys as rows, each of which holds one byte for every key. */
#ifndef TND_AVX512VBMI_BLOCK_H
#define TND_AVX512VBMI_BLOCK_H

#include "planes.h"

/* A block is 1, 2 or 4 parts of 64 keys, and each loaded plane serves all of them. A pass keeps
 * 4 parts of up to 5 slots in registers, which leaves 12 for values, planes and lookups. */
enum { TND_PART_KEYS = 64, TND_MOST_PARTS = 4, TND_MOST_PASS_SLOTS = 5 };
enum { TND_PLANE_BLOCK_KEYS = TND_MOST_PARTS * TND_PART_KEYS };

typedef uint8_t tnd_byte_row[TND_PLANE_BLOCK_KEYS];

/* Where an array is prefetched next. Each step asks for two cache lines, `stride` bytes apart.
 * It is not a pointer, since it may run a little past the array. */
typedef struct tnd_prefetch_cursor {
    uintptr_t address;
    size_t stride;
} tnd_prefetch_cursor;

/* A position whose value is not known to be the same for all the keys of a block. */
typedef struct tnd_plane_step {
    const uint8_t *planes_end;
    const uint8_t *values; /* a row */
} tnd_plane_step;

typedef struct tnd_plane_block {
    TND_ALIGNED(64) tnd_byte_row characters[8];
    uint8_t sums[TND_SLOTS * sizeof(tnd_byte_row)];
    uint32_t constant_sums[TND_SLOTS]; /* of the positions without a step; each byte four times */
    size_t parts;
    size_t row_order; /* that of words of this many bytes: the wider of keys and results */
    const tnd_plane_step *first_step;
    tnd_prefetch_cursor next_keys, next_results;
} tnd_plane_block;

/* Fills the rows of characters. Bit b of the result, from 1 up, says that key byte b varies. */
unsigned tnd_read_plane_block(tnd_plane_block *block, const void *keys, size_t key_size);

/* Writes the sums of `slots` slots as one number a key: of 64 bits for 8 slots, else of 32. */
void tnd_write_plane_block(const tnd_plane_block *block, size_t first_slot, size_t slots,
                           void *words);

#endif
