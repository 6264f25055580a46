/* For any `derived`: plans the passes over the planes that a batch needs, and runs them on a block.
 */
#ifndef TND_AVX512VBMI_RUN_H
#define TND_AVX512VBMI_RUN_H

#include "batch.h"
#include "look_up.h"

/* At most 17 fields and 16 wanted slots, in passes of 4 with a last of up to 5. */
enum { TND_MOST_PLANE_PASSES = 8 };

typedef struct tnd_plane_run {
    tnd_plane_batch batch;
    tnd_plane_step steps[TND_MAX_POSITIONS]; /* the key's end at TND_TWISTED */
    tnd_plane_pass passes[TND_MOST_PLANE_PASSES];
    tnd_plane_pass *passes_end;
} tnd_plane_run;

/* The run's batch must be open. */
void tnd_plan_plane_run(tnd_plane_run *run);

/* Fills the wanted rows of sums, for the block's parts of whole keys. */
void tnd_sum_plane_block(tnd_plane_run *run, const void *keys, bool prefetch);

/* Points the prefetches at the run itself, which is in the cache. */
static inline void tnd_stop_prefetches(tnd_plane_run *run) {
    tnd_prefetch_cursor idle = {(uintptr_t)run, 0};
    run->batch.block.next_keys = run->batch.block.next_results = idle;
}

#endif
