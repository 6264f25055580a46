#include "wide.h"

#include "kernels/common/specialize.h"
#include "kernels/common/workarounds.h"

/* The longest record has 46 bytes: 16-bit characters, derived 16 and 4-byte mix fields. */
enum { STAGED_WORDS = 6 };

/* The xor of a key's records, in the stream's byte order and lined up at their ends. */
typedef struct staged_sum {
    uint64_t words[STAGED_WORDS];
} staged_sum;

TND_INLINE uint32_t staged_value(const staged_sum *sum, tnd_position position) {
    const uint8_t *field = (const uint8_t *)(sum + 1) - position.field_distance;
    return tnd_load32(field) & ((1U << position.width) - 1);
}

TND_INLINE void xor_staged_words(staged_sum *sums, const uint8_t *const *ends, size_t count,
                                 size_t words) {
    for (size_t i = 0; i < count; i++) {
        /* Two words are loaded before either is stored, so that they can share a vector. */
        const uint8_t *record = ends[i] - 8 * words;
        uint64_t *sum = sums[i].words + STAGED_WORDS - words;
        TND_EACH(pair, words / 2, STAGED_WORDS / 2) {
            uint64_t two[2];
            memcpy(two, record + 16 * pair, sizeof two);
            sum[2 * pair] ^= two[0];
            sum[2 * pair + 1] ^= two[1];
        }
    }
}

typedef void staged_loop(staged_sum *sums, const uint8_t *const *ends, size_t count);

#define STAGED_LOOP(name, unused, pairs)                                                           \
    static void name(staged_sum *sums, const uint8_t *const *ends, size_t count) {                 \
        xor_staged_words(sums, ends, count, 2 * ((pairs) + 1));                                    \
    }
TND_SPECIALIZE(staged_loop, staged_loops, 1, 3, STAGED_LOOP);

void tnd_scalar_hash_wide_block(const tnd_function *function, const uint64_t *keys, size_t count,
                                tnd_wide_block *block) {
    const tnd_layout *layout = &function->layout;
    staged_sum sums[TND_WIDE_BLOCK];
    const uint8_t *ends[TND_WIDE_BLOCK];
    memset(sums, 0, count * sizeof sums[0]);
    for (size_t p = 0; p < layout->small_positions; p++) {
        tnd_position position = layout->position[p];
        const uint8_t *first_end = tnd_record_end(function, p, 0);
        size_t key_shift = p < layout->twisted ? layout->char_bits * (p + 1) : 0;
        uint32_t key_mask = p <= layout->twisted ? (1U << layout->char_bits) - 1 : 0;
        for (size_t i = 0; i < count; i++) {
            uint32_t value = (uint32_t)(keys[i] >> key_shift) & key_mask;
            if (position.field_distance != 0) {
                value ^= staged_value(&sums[i], position);
            }
            ends[i] = first_end + value * position.record_size;
            TND_PREFETCH(ends[i] - 1);
        }
        staged_loops[0][(position.record_size - 1) / 16](sums, ends, count);
    }
    tnd_unpack_wide_states(layout, sums, sizeof sums[0], count, block);
}

void tnd_scalar_hash_wide(const tnd_function *function, const void *keys, size_t count,
                          void *results, tnd_key_type key_type, tnd_result_type result_type) {
    tnd_hash_wide_blocks(tnd_scalar_hash_wide_block, function, keys, count, results, key_type,
                         result_type);
}
