#include "run.h"

#if TND_HAS_X86_KERNELS

TND_INLINE const uint8_t *planes_end_of(const tnd_function *function, size_t position) {
    return (const uint8_t *)function->kernel_tables + tnd_planes_end(&function->layout, position);
}

/* If they are `chained`, the first slot is the field of the position at `end_step`. */
TND_INLINE void add_plane_passes(tnd_plane_run *run, size_t end_step, size_t slot, size_t end_slot,
                                 bool chained) {
    while (slot < end_slot) {
        size_t slots = end_slot - slot <= TND_MOST_PASS_SLOTS ? end_slot - slot : 4;
        tnd_plane_pass pass = {run->steps + end_step, slot, slots, false, chained};
        *run->passes_end++ = pass;
        slot += slots;
        end_step += chained ? slots : 0;
    }
}

/* The fields come first, since they are the indices of the passes over the wanted slots. */
void tnd_plan_plane_run(tnd_plane_run *run) {
    const tnd_plane_batch *batch = &run->batch;
    const tnd_layout *layout = &batch->function->layout;
    tnd_stop_prefetches(run);
    size_t twisted_slot = tnd_field_slot(layout, TND_TWISTED);
    size_t slot = twisted_slot;
    for (size_t p = TND_TWISTED; p < layout->small_positions; p++, slot++) {
        tnd_plane_step step = {planes_end_of(batch->function, p),
                               batch->block.sums + slot * sizeof(tnd_byte_row)};
        run->steps[p] = step;
    }
    run->passes_end = run->passes;
    add_plane_passes(run, TND_TWISTED, twisted_slot, slot, true);
    add_plane_passes(run, layout->small_positions, batch->first_slot,
                     batch->first_slot + batch->slots, false);
    run->passes[0].twisted = true;
}

static void list_key_steps(tnd_plane_run *run) {
    tnd_plane_batch *batch = &run->batch;
    const tnd_function *function = batch->function;
    tnd_plane_step *step = run->steps + TND_TWISTED;
    for (size_t byte = TND_TWISTED; byte > 0; byte--) {
        if (batch->varying_bytes >> byte & 1) {
            step--;
            step->values = batch->block.characters[byte];
            step->planes_end = byte != tnd_signed_byte(batch)
                                   ? planes_end_of(function, byte - 1)
                                   : (const uint8_t *)function->kernel_tables +
                                         tnd_signed_planes_end(&function->layout);
        }
    }
    batch->block.first_step = step;
}

/* Spaces the prefetches so that a block's steps cover the next block evenly. */
static void space_prefetches(tnd_plane_run *run) {
    tnd_plane_block *block = &run->batch.block;
    unsigned prefetches = 0;
    const tnd_plane_pass *pass = run->passes;
    do {
        prefetches += 2 * (unsigned)(pass->steps_end - block->first_step);
    } while (++pass != run->passes_end);
    size_t keys_per_line = block->row_order == 8 ? 8 : 16;
    size_t keys = tnd_min(TND_PLANE_BLOCK_KEYS / (prefetches + 1) + 1, keys_per_line);
    block->next_keys.stride = keys * run->batch.key_size;
    block->next_results.stride = keys * run->batch.result_size;
}

void tnd_sum_plane_block(tnd_plane_run *run, const void *keys, bool prefetch) {
    unsigned earlier_bytes = run->batch.varying_bytes;
    tnd_start_plane_block(&run->batch, keys);
    if (run->batch.varying_bytes != earlier_bytes) {
        list_key_steps(run);
        if (prefetch) {
            space_prefetches(run);
        }
    }
    for (const tnd_plane_pass *pass = run->passes; pass != run->passes_end; pass++) {
        tnd_run_plane_pass(&run->batch.block, pass);
    }
}

#endif
