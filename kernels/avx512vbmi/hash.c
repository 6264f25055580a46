#include "hash.h"

#if TND_HAS_X86_KERNELS
#include "kernels/scalar/compact.h"
#include "kernels/scalar/wide.h"
#include "one_pass.h"
#include "run.h"
#include "transpose.h"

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
    uint64_t present = (UINT64_C(1) << (size - at)) - 1;
    __m512i rest = _mm512_mask_blend_epi8(present, first, avx512_load_head(keys + at, size - at));
    for (; at < parts * TND_PART_KEYS * width; at += 64, rest = first) {
        _mm512_storeu_si512(padded + at, rest);
    }
    return padded;
}

/* The parts that `least` keys or more make, if the last is to have at least that many. */
TND_INLINE size_t count_parts(size_t keys, size_t least) {
    return (keys + TND_PART_KEYS - least) / TND_PART_KEYS;
}

/* As many of them as a block of passes can have. */
TND_INLINE size_t parts_of_passes(size_t parts) {
    return parts >= 4 ? 4 : parts >= 2 ? 2 : 1;
}

TND_AVX512 static void copy_last_results(uint8_t *results, const uint8_t *padded, size_t size) {
    size_t at = 0;
    for (; at + 64 <= size; at += 64) {
        _mm512_storeu_si512(results + at, tnd_load_once(padded + at));
    }
    if (at < size) {
        avx512_store_head(results + at, size - at, tnd_load_once(padded + at));
    }
}

/* Takes whole blocks of the batch's parts. */
TND_AVX512 static void hash_in_passes(tnd_plane_run *run, const uint8_t *keys, size_t blocks,
                                      uint8_t *results) {
    tnd_plane_batch *batch = &run->batch;
    size_t block_keys = batch->block.parts * TND_PART_KEYS;
    for (; blocks > 0; blocks--) {
        const uint8_t *next_keys = keys + block_keys * batch->key_size;
        uint8_t *next_results = results + block_keys * batch->result_size;
        if (blocks > 1) {
            batch->block.next_keys.address = (uintptr_t)next_keys;
            batch->block.next_results.address = (uintptr_t)next_results;
        } else {
            tnd_stop_prefetches(run);
        }
        tnd_sum_plane_block(run, keys, blocks > 1);
        tnd_write_plane_block(&batch->block, batch->first_slot, batch->slots, results);
        keys = next_keys;
        results = next_results;
    }
}

TND_AVX512 TND_INLINE void hash_plane_blocks(tnd_plane_run *run, const void *keys, size_t blocks,
                                             uint8_t *results, bool in_one_pass) {
    if (in_one_pass) {
        tnd_hash_in_one_pass(&run->batch, keys, blocks, results);
    } else {
        hash_in_passes(run, (const uint8_t *)keys, blocks, results);
    }
}

/* Takes blocks of one size from `least` keys or more, and returns the count of their keys. */
TND_AVX512 static size_t hash_like_blocks(tnd_plane_run *run, const uint8_t *keys, size_t count,
                                          uint8_t *results, size_t least, bool in_one_pass) {
    tnd_plane_batch *batch = &run->batch;
    size_t parts = count_parts(count, least);
    parts = in_one_pass ? tnd_one_pass_parts(batch, parts) : parts_of_passes(parts);
    batch->block.parts = parts;
    size_t blocks = count / (parts * TND_PART_KEYS);
    if (blocks > 0) {
        hash_plane_blocks(run, keys, blocks, results, in_one_pass);
        return blocks * parts * TND_PART_KEYS;
    }
    TND_ALIGNED(64) uint8_t padded[8 * TND_PLANE_BLOCK_KEYS];
    hash_plane_blocks(run, pad_last_part(padded, keys, count, batch->key_size, parts), 1, padded,
                      in_one_pass);
    copy_last_results(results, padded, count * batch->result_size);
    return count;
}

TND_AVX512 void tnd_avx512_hash_by_planes(const tnd_function *function, const void *keys,
                                          size_t count, void *results, tnd_key_type key_type,
                                          tnd_result_type result_type) {
    size_t first_slot = TND_OUTPUT_SLOT + tnd_result_shift(result_type) / 8;
    tnd_plane_run run;
    tnd_open_plane_batch(&run.batch, function, key_type, first_slot,
                         tnd_min(tnd_result_size(result_type), TND_SLOTS - first_slot));
    bool in_one_pass = function->layout.derived == TND_ONE_PASS_DERIVED;
    if (!in_one_pass) {
        tnd_plan_plane_run(&run);
    }
    const uint8_t *from = (const uint8_t *)keys;
    uint8_t *to = (uint8_t *)results;
    size_t least = function->layout.compact ? TND_LEAST_PART_KEYS : 1;
    while (count >= least) {
        size_t done = hash_like_blocks(&run, from, count, to, least, in_one_pass);
        from += done * run.batch.key_size;
        to += done * run.batch.result_size;
        count -= done;
    }
    avx2_leave();
    if (count > 0) {
        tnd_scalar_hash_compact(function, from, count, to, key_type, result_type);
    }
}

TND_AVX512 static void hash_wide_by_planes(const tnd_function *function, const uint64_t *keys,
                                           size_t count, tnd_wide_block *block) {
    if (count < TND_LEAST_WIDE_PART_KEYS) {
        tnd_scalar_hash_wide_block(function, keys, count, block);
        return;
    }
    const tnd_layout *layout = &function->layout;
    tnd_plane_run run;
    size_t mix_slots = (layout->mix_bits + 7) / 8;
    tnd_open_plane_batch(&run.batch, function, TND_KEY_64, TND_OUTPUT_SLOT - 2 * mix_slots,
                         8 + 2 * mix_slots);
    tnd_plan_plane_run(&run);
    for (size_t done = 0; done < count; done += run.batch.block.parts * TND_PART_KEYS) {
        size_t parts = run.batch.block.parts = parts_of_passes(count_parts(count - done, 1));
        const void *from = keys + done;
        if (count - done < parts * TND_PART_KEYS) {
            from = pad_last_part((uint8_t *)(block->hashes + done), (const uint8_t *)from,
                                 count - done, 8, parts);
        }
        tnd_sum_plane_block(&run, from, false);
        tnd_write_plane_block(&run.batch.block, TND_OUTPUT_SLOT, 8, block->hashes + done);
        for (size_t p = layout->small_positions; p < layout->positions; p++) {
            tnd_write_plane_block(&run.batch.block, tnd_field_slot(layout, p), mix_slots,
                                  block->mix_values[p - layout->small_positions] + done);
        }
    }
    avx2_leave();
}

void tnd_avx512_hash_wide(const tnd_function *function, const void *keys, size_t count,
                          void *results, tnd_key_type key_type, tnd_result_type result_type) {
    if (function->layout.mix_bits == 0 && count >= TND_LEAST_PART_KEYS) {
        tnd_avx512_hash_by_planes(function, keys, count, results, key_type, result_type);
    } else {
        tnd_hash_wide_blocks(hash_wide_by_planes, function, keys, count, results, key_type,
                             result_type);
    }
}

#endif
