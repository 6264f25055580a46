#include "compact.h"

#if TND_HAS_NEON_KERNEL
#include "kernels/common/specialize.h"
#include "kernels/scalar/compact.h"
#include "varying.h"

/* Constant key bytes are looked for in this many keys at a time. */
enum { NEON_BLOCK = 256 };

TND_INLINE uint8x16_t neon_xor_record(uint8x16_t sum, const tnd_record *table, size_t value) {
    return veorq_u8(sum, neon_load_record(table, value));
}

TND_INLINE const tnd_record *neon_key_table(const tnd_compact_tables *tables, size_t position,
                                            tnd_key_type key_type) {
    return key_type != TND_KEY_64 && position == TND_NARROW_TOP ? tables->narrow[key_type]
                                                                : tables->position[position];
}

TND_INLINE size_t neon_key_positions(tnd_key_type key_type) {
    return key_type == TND_KEY_64 ? TND_TWISTED : TND_NARROW_TOP + 1;
}

/* Sums one group's records, starting from those of the constant characters. */
TND_INLINE void neon_sum_group(uint8x16_t *sums, const tnd_function *function, const void *group,
                               tnd_key_type key_type, uint64_t varying, uint8x16_t constant_sum) {
    const tnd_compact_tables *tables = function->compact;
    uint64_t keys[TND_NEON_GROUP];
    TND_UNROLL
    for (size_t i = 0; i < TND_NEON_GROUP; i++) {
        keys[i] = tnd_read_key(group, i, key_type == TND_KEY_64 ? TND_KEY_64 : TND_KEY_U32);
        sums[i] = constant_sum;
    }
    TND_UNROLL
    for (size_t p = 0; p < neon_key_positions(key_type); p++) {
        if (neon_position_varies(varying, p)) {
            const tnd_record *table = neon_key_table(tables, p, key_type);
            TND_UNROLL
            for (size_t i = 0; i < TND_NEON_GROUP; i++) {
                sums[i] = neon_xor_record(sums[i], table, neon_character(keys[i], p));
            }
        }
    }
    TND_UNROLL
    for (size_t k = 0; k <= TND_MAX_COMPACT_DERIVED; k++) {
        if (k > function->layout.derived) {
            break;
        }
        TND_UNROLL
        for (size_t i = 0; i < TND_NEON_GROUP; i++) {
            size_t value = neon_lane(sums[i], k) ^ (k == 0 ? keys[i] & 0xff : 0);
            sums[i] = neon_xor_record(sums[i], tables->position[TND_TWISTED + k], value);
        }
    }
}

TND_INLINE void neon_write_group(uint8_t *results, const uint8x16_t *sums,
                                 tnd_result_type result_type) {
    uint64x2_t pairs[TND_NEON_GROUP / 2];
    TND_UNROLL
    for (size_t i = 0; i < TND_NEON_GROUP / 2; i++) {
        pairs[i] =
            vzip2q_u64(vreinterpretq_u64_u8(sums[2 * i]), vreinterpretq_u64_u8(sums[2 * i + 1]));
    }
    if (result_type == TND_HASH64) {
        TND_UNROLL
        for (size_t i = 0; i < TND_NEON_GROUP / 2; i++) {
            vst1q_u8(results + 16 * i, vreinterpretq_u8_u64(pairs[i]));
        }
        return;
    }
    int64x2_t shift = vdupq_n_s64(-(int64_t)tnd_result_shift(result_type));
    TND_UNROLL
    for (size_t i = 0; i < TND_NEON_GROUP / 4; i++) {
        uint32x4_t four = vuzp1q_u32(vreinterpretq_u32_u64(vshlq_u64(pairs[2 * i], shift)),
                                     vreinterpretq_u32_u64(vshlq_u64(pairs[2 * i + 1], shift)));
        vst1q_u8(results + 16 * i, vreinterpretq_u8_u32(four));
    }
}

/* The search for constant bytes reads a block in one burst, which should find it in cache. */
TND_INLINE void neon_prefetch_next_block(const uint8_t *group, size_t key_size) {
    for (size_t line = 0; line < TND_NEON_GROUP * key_size; line += 64) {
        tnd_prefetch_past(group, NEON_BLOCK * key_size + line);
    }
}

TND_INLINE void neon_hash_block(const tnd_function *function, const uint8_t *keys, size_t count,
                                uint8_t *results, tnd_key_type key_type,
                                tnd_result_type result_type) {
    uint64_t varying = neon_varying_bytes(keys, count, key_type);
    uint64_t first = tnd_read_key(keys, 0, key_type);
    uint8x16_t constant_sum = vdupq_n_u8(0);
    for (size_t p = 0; p < neon_key_positions(key_type); p++) {
        if (!neon_position_varies(varying, p)) {
            constant_sum =
                neon_xor_record(constant_sum, neon_key_table(function->compact, p, key_type),
                                neon_character(first, p));
        }
    }
    for (size_t done = 0; done < count; done += TND_NEON_GROUP) {
        const uint8_t *group = keys + done * tnd_key_size(key_type);
        neon_prefetch_next_block(group, tnd_key_size(key_type));
        uint8x16_t sums[TND_NEON_GROUP];
        neon_sum_group(sums, function, group, key_type, varying, constant_sum);
        neon_write_group(results + done * tnd_result_size(result_type), sums, result_type);
    }
}

typedef void neon_block_loop(const tnd_function *function, const uint8_t *keys, size_t count,
                             uint8_t *results, tnd_result_type result_type);

#define NEON_BLOCK_LOOP(name, unused, key_type)                                                    \
    static void name(const tnd_function *function, const uint8_t *keys, size_t count,              \
                     uint8_t *results, tnd_result_type result_type) {                              \
        neon_hash_block(function, keys, count, results, (tnd_key_type)(key_type), result_type);    \
    }
TND_SPECIALIZE(neon_block_loop, neon_block_loops, 1, 3, NEON_BLOCK_LOOP);

void tnd_neon_hash_compact(const tnd_function *function, const void *keys, size_t count,
                           void *results, tnd_key_type key_type, tnd_result_type result_type) {
    const uint8_t *from = (const uint8_t *)keys;
    uint8_t *to = (uint8_t *)results;
    while (count >= TND_NEON_GROUP) {
        size_t size = tnd_min(count - count % TND_NEON_GROUP, NEON_BLOCK);
        neon_block_loops[0][key_type](function, from, size, to, result_type);
        from += size * tnd_key_size(key_type);
        to += size * tnd_result_size(result_type);
        count -= size;
    }
    if (count > 0) {
        tnd_scalar_hash_compact(function, from, count, to, key_type, result_type);
    }
}

#endif
