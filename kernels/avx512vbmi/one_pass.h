/* The loop for the default `derived`. All of a block's sums then fit in registers, so that one pass
 * takes its keys to their results. */
#ifndef TND_AVX512VBMI_ONE_PASS_H
#define TND_AVX512VBMI_ONE_PASS_H

#include "batch.h"

enum { TND_ONE_PASS_DERIVED = 4 };

/* How many of `parts` make a block. Beside its sums, each needs two registers, and all share two.
 * Four go as two and two, since a part by itself costs more. */
static inline size_t tnd_one_pass_parts(const tnd_plane_batch *batch, size_t parts) {
    return tnd_min(parts, batch->slots == 8 || parts == 4 ? 2 : 3);
}

/* Hashes 1 or more blocks of batch->block.parts parts. */
void tnd_hash_in_one_pass(tnd_plane_batch *batch, const void *keys, size_t blocks, void *results);

#endif
