/* One key's way through the 128-bit records.
 *
 * On Zen, a move from a vector to a general register holds up the integer units. So these steps
 * give those units as little to do as they can. */
#ifndef TND_AVX2_STATES_H
#define TND_AVX2_STATES_H

#include "block.h"
#include "tables.h"
#include "workarounds.h"

enum { AVX2_TABLE_SIZE = sizeof(tnd_record[256]) };

typedef struct state_tables {
    __m128i constant; /* the xor of the records of the key bytes that do not vary */
    const uint8_t *positions;
    const uint8_t *narrow_top; /* stands in for position TND_NARROW_TOP */
    const uint8_t *selected;   /* the block's */
    uint64_t other_bytes[3];   /* all of a key but the bytes of positions p and p + 4 */
} state_tables;

TND_INLINE const uint8_t *table_at(const state_tables *tables, size_t position) {
    return tables->positions + AVX2_TABLE_SIZE * position;
}

TND_INLINE TND_SSE_ENCODED __m128i xor_record_at(__m128i state, const uint8_t *record) {
    return avx2_xor_from_memory(state, (const __m128i *)record);
}

/* One mask serves two bytes that are four apart, and then each takes one shift to become an
 * offset: three instructions for both, not four. Byte loads would crowd the load ports. */
TND_INLINE TND_SSE_ENCODED __m128i xor_two_records(__m128i state, state_tables *tables,
                                                   uint64_t key, size_t p) {
    tables->other_bytes[p] = tnd_as_written(tables->other_bytes[p]);
    uint64_t bytes = tnd_as_written(key & ~tables->other_bytes[p]);
    size_t bits = 8 * p + 4;
    size_t lower = tnd_as_written((uint32_t)bytes >> bits | (uint32_t)bytes << (32 - bits));
    state = xor_record_at(state, table_at(tables, p) + lower);
    return xor_record_at(state, table_at(tables, p + 4) + tnd_as_written(bytes >> (32 + bits)));
}

TND_INLINE TND_SSE_ENCODED __m128i xor_one_record(__m128i state, const state_tables *tables,
                                                  const uint8_t *key_at, uint64_t key, size_t p,
                                                  size_t lookups) {
    if (lookups > 3) {
        size_t offset = tnd_as_written(tnd_avx2_rotate(key, 8 * p + 4)) & 0xff0;
        return xor_record_at(state, table_at(tables, p) + offset);
    }
    /* Few lookups leave the load ports room for the key's bytes. */
    size_t twice = tnd_as_written(2 * tnd_as_written(key_at[p + 1]));
    const uint8_t *table = p == TND_NARROW_TOP ? tables->narrow_top : table_at(tables, p);
    return xor_record_at(state, table + 8 * twice);
}

/* The state after the positions that nothing feeds. */
TND_INLINE TND_SSE_ENCODED __m128i start_key_state(state_tables *tables, const uint8_t *key_at,
                                                   tnd_avx2_reach reach) {
    const size_t lookups = tnd_avx2_lookups(reach);
    if (reach == TND_AVX2_SELECTED_64) {
        key_at = tables->selected + 8 * (size_t)tnd_load32(key_at);
    }
    uint64_t key = tnd_avx2_load_key(key_at, lookups);
    __m128i state = _mm_slli_epi64(_mm_cvtsi32_si128((int)tnd_load32(key_at)), 56);
    if (lookups + 1 < tnd_avx2_key_size(reach)) {
        state = _mm_xor_si128(state, tables->constant);
    }
    TND_EACH(p, lookups, 4) {
        state = p + 4 < lookups ? xor_two_records(state, tables, key, p)
                                : xor_one_record(state, tables, key_at, key, p, lookups);
    }
    return state;
}

/* Visits position TND_TWISTED + step, which is not the last. */
TND_INLINE TND_SSE_ENCODED __m128i step_key_state(const state_tables *tables, __m128i state,
                                                  size_t step, size_t derived) {
    size_t bit = tnd_avx2_field_bit(step, derived);
    size_t twice = tnd_avx2_fields_are_spaced(derived)
                       ? avx2_shift_then_move(state, bit - 1)
                       : tnd_as_written(2 * avx2_shift_then_move(state, bit));
    return xor_record_at(state, table_at(tables, TND_TWISTED + step) + 8 * twice);
}

/* Visits the last position. The hash is then the upper word. */
TND_INLINE TND_SSE_ENCODED __m128i finish_key_state(const state_tables *tables, __m128i state,
                                                    size_t derived) {
    size_t value = derived == 0 ? avx2_shift_then_move(state, tnd_avx2_field_bit(0, 0))
                                : (size_t)_mm_cvtsi128_si64(state);
    const uint8_t *output = table_at(tables, TND_TWISTED + derived) + 8 * value;
    return _mm_xor_si128(state, avx2_load_twice(output));
}

#endif
