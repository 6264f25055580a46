/* What the blocks of a batch share. Key bytes that are the same throughout a block are looked up
 * once, and their sums are kept for as long as the blocks agree. */
#ifndef TND_AVX512VBMI_BATCH_H
#define TND_AVX512VBMI_BATCH_H

#include "block.h"

typedef struct tnd_plane_batch {
    tnd_plane_block block;
    const tnd_function *function;
    size_t key_size, result_size;
    size_t first_slot, slots; /* those that are wanted */
    tnd_key_type key_type;
    unsigned varying_bytes; /* as tnd_read_plane_block gives them */
    uint64_t constant_mask, constant_key;
} tnd_plane_batch;

/* For results that are made of `slots` slots from `first_slot`. */
static inline void tnd_open_plane_batch(tnd_plane_batch *batch, const tnd_function *function,
                                        tnd_key_type key_type, size_t first_slot, size_t slots) {
    batch->function = function;
    batch->key_type = key_type;
    batch->key_size = tnd_key_size(key_type);
    batch->result_size = slots >= 8 ? 8 : 4;
    batch->first_slot = first_slot;
    batch->slots = slots;
    batch->varying_bytes = 1; /* never found, so the first block sums its constants */
    batch->block.row_order = key_type == TND_KEY_64 ? 8 : batch->result_size;
}

/* The key byte that takes the signed planes if it varies, or else 0. */
static inline size_t tnd_signed_byte(const tnd_plane_batch *batch) {
    return batch->key_type == TND_KEY_I32 ? TND_NARROW_TOP + 1 : 0;
}

/* Sums the records of the bytes of `key` that do not vary. */
TND_AVX512 void tnd_sum_constant_records(tnd_plane_batch *batch, unsigned varying_bytes,
                                         uint64_t key);

/* Reads the block's parts of whole keys, and brings the constant sums up to date. */
TND_INLINE void tnd_start_plane_block(tnd_plane_batch *batch, const void *keys) {
    unsigned varying_bytes = tnd_read_plane_block(&batch->block, keys, batch->key_size);
    /* Consecutive ids change byte 1 in every other block: its lookups cost less than new sums. */
    varying_bytes |= batch->varying_bytes & 1U << 1;
    uint64_t key = tnd_read_key(keys, 0, batch->key_type);
    if (varying_bytes != batch->varying_bytes ||
        (key & batch->constant_mask) != batch->constant_key) {
        tnd_sum_constant_records(batch, varying_bytes, key);
    }
}

#endif
