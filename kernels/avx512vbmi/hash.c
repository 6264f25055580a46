/* Byte planes. A block of keys is transposed into rows, summed in a few passes over the planes, and
 * transposed back. */
#include "kernels/scalar/hash.h"
#include "block.h"
#include "kernels/common/platform.h"

#if TND_HAS_X86_KERNELS
#include "transpose.h"

/* A part costs the same however few keys it has. Below these counts the scalar kernel is faster on
 * llvm-mca's Ice Lake, for compact layouts and for the others. */
enum { LEAST_PART_KEYS = 48, LEAST_WIDE_PART_KEYS = 16 };

/* At most 17 fields and 16 wanted slots, in passes of 4 with a last of up to 5. */
enum { MOST_PLANE_PASSES = 8 };

/* The plan of a batch. What it knows of constant key bytes is kept while the blocks agree. */
typedef struct plane_run {
    tnd_plane_block block;
    const tnd_function *function;
    tnd_key_type key_type;
    size_t key_size, result_size;
    size_t first_slot, slots; /* those that are wanted */
    unsigned varying_bytes;
    uint64_t constant_mask, constant_key;
    tnd_plane_step steps[TND_MAX_POSITIONS]; /* the key's end at TND_TWISTED */
    tnd_plane_pass passes[MOST_PLANE_PASSES];
    tnd_plane_pass *passes_end;
} plane_run;

TND_INLINE const uint8_t *planes_end_of(const tnd_function *function, size_t position) {
    return (const uint8_t *)function->kernel_tables + tnd_planes_end(&function->layout, position);
}

TND_INLINE void add_plane_passes(plane_run *run, size_t end_step, size_t slot, size_t end_slot,
                                 size_t fed_end) {
    for (; slot < end_slot; fed_end = 0) {
        size_t slots = end_slot - slot <= TND_MOST_PASS_SLOTS ? end_slot - slot : 4;
        *run->passes_end++ =
            (tnd_plane_pass){run->steps + end_step, slot, slots, false, tnd_slot_offset(fed_end)};
        slot += slots;
    }
}

/* The fields come first, as far as the key's characters feed them. The chain through the derived
 * positions then runs within the first pass over the wanted slots, whose lookups fill its waits. */
TND_INLINE void plan_plane_run(plane_run *run, const tnd_function *function, tnd_key_type key_type,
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
    run->block.next_keys = run->block.next_results = (tnd_prefetch_cursor){(uintptr_t)run, 0};
    size_t twisted_slot = tnd_field_slot(layout, TND_TWISTED);
    size_t slot = twisted_slot;
    for (size_t p = TND_TWISTED; p < layout->small_positions; p++, slot++) {
        run->steps[p] = (tnd_plane_step){planes_end_of(function, p),
                                         run->block.sums + slot * sizeof(tnd_byte_row),
                                         tnd_slot_offset(slot + 1)};
    }
    run->passes_end = run->passes;
    add_plane_passes(run, TND_TWISTED, twisted_slot, slot, 0);
    add_plane_passes(run, layout->small_positions, first_slot, first_slot + slots, slot);
    run->passes[0].twisted = true;
}

static void list_key_steps(plane_run *run, unsigned varying_bytes) {
    const tnd_function *function = run->function;
    tnd_plane_step *step = run->steps + TND_TWISTED;
    uint64_t constant_mask = ~(uint64_t)0xff;
    for (size_t p = 0; varying_bytes >> (p + 1) != 0; p++) {
        if (varying_bytes >> (p + 1) & 1) {
            *--step = (tnd_plane_step){planes_end_of(function, p), run->block.characters[p + 1], 0};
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
static void space_prefetches(plane_run *run) {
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

TND_AVX512 static void sum_constant_records(plane_run *run, uint64_t constant_key) {
    __m256i sum = _mm256_setzero_si256();
    for (size_t p = 0; p < TND_TWISTED; p++) {
        if ((run->varying_bytes >> (p + 1) & 1) == 0) {
            const uint8_t *end =
                tnd_record_end(run->function, p, constant_key >> 8 * (p + 1) & 0xff);
            sum = _mm256_xor_si256(sum, _mm256_loadu_si256((const void *)(end - TND_SLOTS)));
        }
    }
    uint8_t bytes[TND_SLOTS];
    _mm256_storeu_si256((void *)bytes, sum);
    for (size_t slot = 0; slot < TND_SLOTS; slot += 8) {
        __m256i eight = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)(bytes + slot)));
        _mm256_storeu_si256((void *)(run->block.constant_sums + slot),
                            _mm256_mullo_epi32(eight, _mm256_set1_epi8(1)));
    }
    run->constant_key = constant_key;
}

/* Fills the wanted rows of sums, for the block's parts of whole keys. */
TND_AVX512 TND_INLINE void sum_plane_block(plane_run *run, const void *keys, bool prefetch) {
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
    tnd_plane_loop *const *loops = tnd_plane_loops[run->block.parts / 2];
    for (const tnd_plane_pass *pass = run->passes; pass != run->passes_end; pass++) {
        loops[pass->slots - 1](&run->block, pass);
    }
}

/* Copies keys that end within a part, and fills it up with the first, so that no byte varies that
 * did not. */
TND_AVX512 static const void *pad_last_part(uint8_t *padded, const uint8_t *keys, size_t count,
                                            size_t width, size_t parts) {
    __m512i first = tnd_repeat_word(keys, width);
    size_t size = count * width;
    size_t at = 0;
    for (; at + 64 <= size; at += 64) {
        _mm512_storeu_si512(padded + at, tnd_load_once(keys + at));
    }
    uint64_t present = tnd_first_lanes(size - at);
    __m512i rest = _mm512_mask_blend_epi8(present, first, tnd_load_lanes(keys + at, present, 1));
    for (; at < parts * TND_PART_KEYS * width; at += 64, rest = first) {
        _mm512_storeu_si512(padded + at, rest);
    }
    return padded;
}

/* The parts of the next block, for `least` keys or more; the last part has at least that many. */
TND_INLINE size_t choose_parts(size_t keys_left, size_t least) {
    size_t parts = (keys_left + TND_PART_KEYS - least) / TND_PART_KEYS;
    return parts >= 4 ? 4 : parts >= 2 ? 2 : 1;
}

TND_AVX512 static void copy_last_results(uint8_t *results, const uint8_t *padded, size_t size) {
    size_t at = 0;
    for (; at + 64 <= size; at += 64) {
        _mm512_storeu_si512(results + at, tnd_load_once(padded + at));
    }
    if (at < size) {
        tnd_store_lanes(results + at, tnd_first_lanes(size - at), 1, tnd_load_once(padded + at));
    }
}

/* Takes whole blocks for as long as more keys follow, and prefetches those. Returns its count. */
TND_AVX512 static size_t hash_leading_blocks(plane_run *run, const uint8_t *keys, size_t count,
                                             uint8_t *results) {
    tnd_plane_block *block = &run->block;
    block->parts = TND_MOST_PARTS;
    size_t blocks = (count - 1) / TND_PLANE_BLOCK_KEYS;
    for (size_t left = blocks; left > 0; left--) {
        const uint8_t *next_keys = keys + TND_PLANE_BLOCK_KEYS * run->key_size;
        uint8_t *next_results = results + TND_PLANE_BLOCK_KEYS * run->result_size;
        block->next_keys.address = (uintptr_t)next_keys;
        block->next_results.address = (uintptr_t)next_results;
        sum_plane_block(run, keys, true);
        tnd_write_plane_block(block, run->first_slot, run->slots, results);
        keys = next_keys;
        results = next_results;
    }
    block->next_keys = block->next_results = (tnd_prefetch_cursor){(uintptr_t)run, 0};
    return blocks * TND_PLANE_BLOCK_KEYS;
}

/* Takes one block from `least` keys or more. Returns its count. */
TND_AVX512 static size_t hash_trailing_block(plane_run *run, const uint8_t *keys, size_t count,
                                             uint8_t *results, size_t least) {
    TND_ALIGNED(64) uint8_t padded[8 * TND_PLANE_BLOCK_KEYS];
    size_t parts = run->block.parts = choose_parts(count, least);
    bool whole = count >= parts * TND_PART_KEYS;
    sum_plane_block(run, whole ? keys : pad_last_part(padded, keys, count, run->key_size, parts),
                    false);
    tnd_write_plane_block(&run->block, run->first_slot, run->slots, whole ? results : padded);
    if (whole) {
        return parts * TND_PART_KEYS;
    }
    copy_last_results(results, padded, count * run->result_size);
    return count;
}

/* For 8-bit characters without tornado-mix, at any `derived`. */
TND_AVX512 static void hash_by_planes(const tnd_function *function, const void *keys, size_t count,
                                      void *results, tnd_key_type key_type,
                                      tnd_result_type result_type) {
    size_t first_slot = TND_OUTPUT_SLOT + tnd_result_shift(result_type) / 8;
    plane_run run;
    plan_plane_run(&run, function, key_type, first_slot,
                   tnd_min(tnd_result_size(result_type), TND_SLOTS - first_slot));
    const uint8_t *from = keys;
    uint8_t *to = results;
    size_t least = function->layout.compact ? LEAST_PART_KEYS : 1;
    while (count >= least) {
        size_t done = count > TND_PLANE_BLOCK_KEYS
                          ? hash_leading_blocks(&run, from, count, to)
                          : hash_trailing_block(&run, from, count, to, least);
        from += done * run.key_size;
        to += done * run.result_size;
        count -= done;
    }
    tnd_leave_avx512();
    if (count > 0) {
        tnd_scalar_hash_loops.compact(function, from, count, to, key_type, result_type);
    }
}

TND_AVX512 static void hash_wide_by_planes(const tnd_function *function, const uint64_t *keys,
                                           size_t count, tnd_wide_block *block) {
    if (count < LEAST_WIDE_PART_KEYS) {
        tnd_scalar_hash_wide(function, keys, count, block);
        return;
    }
    const tnd_layout *layout = &function->layout;
    plane_run run;
    size_t mix_slots = (layout->mix_bits + 7) / 8;
    plan_plane_run(&run, function, TND_KEY_64, TND_OUTPUT_SLOT - 2 * mix_slots, 8 + 2 * mix_slots);
    for (size_t done = 0; done < count; done += run.block.parts * TND_PART_KEYS) {
        size_t parts = run.block.parts = choose_parts(count - done, 1);
        const void *from = keys + done;
        if (count - done < parts * TND_PART_KEYS) {
            from = pad_last_part((uint8_t *)(block->hashes + done), from, count - done, 8, parts);
        }
        sum_plane_block(&run, from, false);
        tnd_write_plane_block(&run.block, TND_OUTPUT_SLOT, 8, block->hashes + done);
        for (size_t p = layout->small_positions; p < layout->positions; p++) {
            tnd_write_plane_block(&run.block, tnd_field_slot(layout, p), mix_slots,
                                  block->mix_values[p - layout->small_positions] + done);
        }
    }
    tnd_leave_avx512();
}

const tnd_hash_loops tnd_avx512vbmi_hash_loops = {.compact = hash_by_planes,
                                                  .wide = hash_wide_by_planes,
                                                  .unmixed = hash_by_planes,
                                                  .least_batch = LEAST_PART_KEYS,
                                                  .tables_size = tnd_planes_size,
                                                  .build_tables = tnd_build_planes};

#endif
