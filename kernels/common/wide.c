#include "wide.h"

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

void tnd_hash_wide_blocks(tnd_wide_loop *loop, const tnd_function *function, const void *keys,
                          size_t count, void *results, tnd_key_type key_type,
                          tnd_result_type result_type) {
    uint64_t full_keys[TND_WIDE_BLOCK];
    tnd_wide_block block;
    for (size_t done = 0; done < count; done += TND_WIDE_BLOCK) {
        size_t size = tnd_min(count - done, TND_WIDE_BLOCK);
        for (size_t i = 0; i < size; i++) {
            full_keys[i] = tnd_read_key(keys, done + i, key_type);
        }
        loop(function, full_keys, size, &block);
        if (function->layout.mix_bits != 0) {
            look_up_mix_positions(function, size, &block);
        }
        for (size_t i = 0; i < size; i++) {
            tnd_write_result(results, done + i, result_type, block.hashes[i]);
        }
    }
}
