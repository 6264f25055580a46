#include "run.h"

#if TND_HAS_X86_KERNELS
#include "simd.h"

TND_INLINE const uint8_t *planes_end_of(const tnd_function *function, size_t position) {
    return (const uint8_t *)function->kernel_tables + tnd_planes_end(&function->layout, position);
}

TND_INLINE void add_plane_passes(tnd_plane_run *run, size_t end_step, size_t slot, size_t end_slot,
                                 size_t fed_end) {
    for (; slot < end_slot; fed_end = 0) {
        size_t slots = end_slot - slot <= TND_MOST_PASS_SLOTS ? end_slot - slot : 4;
        tnd_plane_pass pass = {run->steps + end_step, slot, slots, false, tnd_slot_offset(fed_end)};
        *run->passes_end++ = pass;
        slot += slots;
    }
}

/* The fields come first, as far as the key's characters feed them. The chain through the derived
 * positions then runs within the first pass over the wanted slots, whose lookups fill its waits. */
void tnd_plan_plane_run(tnd_plane_run *run, const tnd_function *function, tnd_key_type key_type,
                        size_t first_slot, size_t slots) {
    const tnd_layout *layout = &function->layout;
    run->function = function;
    run->key_type = key_type;
    run->key_size = tnd_key_size(key_type);
    run->result_size = slots >= 8 ? 8 : 4;
    run->first_slot = first_slot;
    run->slots = slots;
    run->varying_bytes = 1; /* never found, so the first block lists its steps */
    run->block.row_order = key_type == TND_KEY_64 ? 8 : run->result_size;
    tnd_stop_prefetches(run);
    size_t twisted_slot = tnd_field_slot(layout, TND_TWISTED);
    size_t slot = twisted_slot;
    for (size_t p = TND_TWISTED; p < layout->small_positions; p++, slot++) {
        tnd_plane_step step = {planes_end_of(function, p),
                               run->block.sums + slot * sizeof(tnd_byte_row),
                               tnd_slot_offset(slot + 1)};
        run->steps[p] = step;
    }
    run->passes_end = run->passes;
    add_plane_passes(run, TND_TWISTED, twisted_slot, slot, 0);
    add_plane_passes(run, layout->small_positions, first_slot, first_slot + slots, slot);
    run->passes[0].twisted = true;
}

static void list_key_steps(tnd_plane_run *run, unsigned varying_bytes) {
    const tnd_function *function = run->function;
    tnd_plane_step *step = run->steps + TND_TWISTED;
    uint64_t constant_mask = ~(uint64_t)0xff;
    for (size_t p = 0; varying_bytes >> (p + 1) != 0; p++) {
        if (varying_bytes >> (p + 1) & 1) {
            tnd_plane_step of_byte = {planes_end_of(function, p), run->block.characters[p + 1], 0};
            *--step = of_byte;
            constant_mask ^= (uint64_t)0xff << 8 * (p + 1);
        }
    }
    if (run->key_type == TND_KEY_I32 && varying_bytes >> (TND_NARROW_TOP + 1) != 0) {
        step->planes_end =
            (const uint8_t *)function->kernel_tables + tnd_signed_planes_end(&function->layout);
        constant_mask &= UINT32_MAX; /* these planes start from upper characters of 0 */
    }
    run->block.first_step = step;
    run->varying_bytes = varying_bytes;
    run->constant_mask = constant_mask;
}

/* Spaces the prefetches so that a block's steps cover the next block evenly. */
static void space_prefetches(tnd_plane_run *run) {
    unsigned prefetches = 0;
    const tnd_plane_pass *pass = run->passes;
    do {
        prefetches += 2 * (unsigned)(pass->steps_end - run->block.first_step);
    } while (++pass != run->passes_end);
    size_t keys_per_line = run->block.row_order == 8 ? 8 : 16;
    size_t keys = tnd_min(TND_PLANE_BLOCK_KEYS / (prefetches + 1) + 1, keys_per_line);
    run->block.next_keys.stride = keys * run->key_size;
    run->block.next_results.stride = keys * run->result_size;
}

TND_AVX512 static void sum_constant_records(tnd_plane_run *run, uint64_t constant_key) {
    __m256i sum = _mm256_setzero_si256();
    for (size_t p = 0; p < TND_TWISTED; p++) {
        if ((run->varying_bytes >> (p + 1) & 1) == 0) {
            const uint8_t *end =
                tnd_record_end(run->function, p, constant_key >> 8 * (p + 1) & 0xff);
            sum = _mm256_xor_si256(sum, _mm256_loadu_si256((const __m256i *)(end - TND_SLOTS)));
        }
    }
    uint8_t bytes[TND_SLOTS];
    _mm256_storeu_si256((__m256i *)bytes, sum);
    for (size_t slot = 0; slot < TND_SLOTS; slot += 8) {
        __m256i eight = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)(bytes + slot)));
        _mm256_storeu_si256((__m256i *)(run->block.constant_sums + slot),
                            _mm256_mullo_epi32(eight, _mm256_set1_epi8(1)));
    }
    run->constant_key = constant_key;
}

void tnd_sum_plane_block(tnd_plane_run *run, const void *keys, bool prefetch) {
    unsigned varying_bytes = tnd_read_plane_block(&run->block, keys, run->key_size);
    bool new_steps = varying_bytes != run->varying_bytes;
    if (new_steps) {
        list_key_steps(run, varying_bytes);
        if (prefetch) {
            space_prefetches(run);
        }
    }
    uint64_t constant_key = tnd_read_key(keys, 0, run->key_type) & run->constant_mask;
    if (new_steps || constant_key != run->constant_key) {
        sum_constant_records(run, constant_key);
    }
    for (const tnd_plane_pass *pass = run->passes; pass != run->passes_end; pass++) {
        tnd_run_plane_pass(&run->block, pass);
    }
}

#endif
