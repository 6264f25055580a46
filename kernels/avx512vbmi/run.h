/* Plans the passes over the planes that a batch needs, and runs them on a block. */
#ifndef TND_AVX512VBMI_RUN_H
#define TND_AVX512VBMI_RUN_H

#include "look_up.h"

/* At most 17 fields and 16 wanted slots, in passes of 4 with a last of up to 5. */
enum { TND_MOST_PLANE_PASSES = 8 };

/* The plan of a batch. What it knows of constant key bytes is kept while the blocks agree. */
typedef struct tnd_plane_run {
    tnd_plane_block block;
    const tnd_function *function;
    tnd_key_type key_type;
    size_t key_size, result_size;
    size_t first_slot, slots; /* those that are wanted */
    unsigned varying_bytes;
    uint64_t constant_mask, constant_key;
    tnd_plane_step steps[TND_MAX_POSITIONS]; /* the key's end at TND_TWISTED */
    tnd_plane_pass passes[TND_MOST_PLANE_PASSES];
    tnd_plane_pass *passes_end;
} tnd_plane_run;

/* Plans for results that are made of `slots` slots from `first_slot`. */
void tnd_plan_plane_run(tnd_plane_run *run, const tnd_function *function, tnd_key_type key_type,
                        size_t first_slot, size_t slots);

/* Fills the wanted rows of sums, for the block's parts of whole keys. */
void tnd_sum_plane_block(tnd_plane_run *run, const void *keys, bool prefetch);

/* Points the prefetches at the run itself, which is in the cache. */
static inline void tnd_stop_prefetches(tnd_plane_run *run) {
    tnd_prefetch_cursor idle = {(uintptr_t)run, 0};
    run->block.next_keys = run->block.next_results = idle;
}

#endif
