/* Batches for layouts that are not compact: a kernel takes each block through the small positions,
 * and the two large lookups of tornado-mix follow here. */
#include "hasher.h"
#include "kernels/scalar/hash.h"

static void look_up_mix_positions(const tnd_function *function, size_t count,
                                  tnd_wide_block *block) {
    size_t first = function->layout.small_positions;
    const uint8_t *tables[2] = {tnd_record_end(function, first, 0) - 8,
                                tnd_record_end(function, first + 1, 0) - 8};
    for (size_t i = 0; i < count; i++) {
        block->hashes[i] ^= tnd_load64(tables[0] + 8 * (size_t)block->mix_values[0][i]) ^
                            tnd_load64(tables[1] + 8 * (size_t)block->mix_values[1][i]);
    }
}

void tnd_hash_wide_batch(const tnd_function *function, const void *keys, size_t count,
                         void *results, tnd_key_type key_type, tnd_result_type result_type) {
    const tornado_hasher *hasher = (const tornado_hasher *)function;
    const tnd_hash_loops *loops = hasher->kernel->hash;
    if (loops->unmixed != NULL && function->layout.char_bits == 8 &&
        function->layout.mix_bits == 0 && count >= loops->least_batch) {
        loops->unmixed(function, keys, count, results, key_type, result_type);
        return;
    }
    /* Tables of 16-bit characters miss the cache, and no instruction set helps with that. */
    tnd_wide_loop *loop = function->layout.char_bits == 8 ? loops->wide : tnd_scalar_hash_wide;
    uint64_t widened[TND_WIDE_BLOCK];
    tnd_wide_block block;
    for (size_t done = 0; done < count; done += TND_WIDE_BLOCK) {
        size_t size = tnd_min(count - done, TND_WIDE_BLOCK);
        for (size_t i = 0; i < size; i++) {
            widened[i] = tnd_read_key(keys, done + i, key_type);
        }
        loop(function, widened, size, &block);
        if (function->layout.mix_bits != 0) {
            look_up_mix_positions(function, size, &block);
        }
        for (size_t i = 0; i < size; i++) {
            tnd_write_result(results, done + i, result_type, block.hashes[i]);
        }
    }
}
