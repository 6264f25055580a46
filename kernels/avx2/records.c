/* 128-bit records in a software pipeline.
 *
 * A key's state starts as the xor of the records of its plain positions, and then takes one step
 * for the twisted position and one for each derived one. Each step waits for the one before, so a
 * turn of the loop starts a few keys and takes all those in flight one step on. Running each step
 * over a block in memory measured 20% slower: it loads and stores the state at every step. */
#include "kernels/common/platform.h"

#if TND_HAS_X86_KERNELS
#include "hash.h"

enum { PIPE_MOST_IN_FLIGHT = 16 };

/* Three keys a turn hide the L1 misses 6% better than two, while their states fit the registers. */
TND_INLINE size_t pipe_width(size_t derived) {
    return 3 * (derived + 1) <= PIPE_MOST_IN_FLIGHT ? 3 : 2;
}

typedef struct pipe_tables {
    __m128i constant; /* the xor of the records of the key bytes that do not vary */
    const uint8_t *positions;
    const uint8_t *narrow_top; /* stands in for position TND_NARROW_TOP */
    uint64_t other_bytes[3];   /* all of a key but the bytes of positions p and p + 4 */
} pipe_tables;

TND_INLINE TND_SSE_ENCODED __m128i xor_record_at(__m128i state, const uint8_t *table,
                                                 size_t offset) {
    const __m128i *record = (const __m128i *)(table + offset);
#if defined(__GNUC__) && !defined(TND_SIMDE) && !defined(__AVX__)
    /* Compilers would regroup these xors, or load records into registers that the states need. */
    __asm__ volatile("pxor {%1, %0|%0, %1}" : "+x"(state) : "m"(*record));
    return state;
#else
    return _mm_xor_si128(state, *record);
#endif
}

/* One mask serves two bytes that are four apart, and then each takes one shift to become an
 * offset: three instructions for both, not four. Byte loads would crowd the load ports. */
TND_INLINE TND_SSE_ENCODED __m128i xor_two_records(__m128i state, pipe_tables *tables, uint64_t key,
                                                   size_t p) {
    TND_PIN_WORD(tables->other_bytes[p]); /* or the andn becomes a move and an and */
    uint64_t bytes = key & ~tables->other_bytes[p];
    TND_PIN_WORD(bytes);
    size_t bits = 8 * p + 4;
    size_t lower = (uint32_t)bytes >> bits | (uint32_t)bytes << (32 - bits);
    TND_PIN_WORD(lower);
    state = xor_record_at(state, tables->positions + 4096 * p, lower);
    size_t upper = bytes >> (32 + bits);
    TND_PIN_WORD(upper);
    return xor_record_at(state, tables->positions + 4096 * (p + 4), upper);
}

TND_INLINE TND_SSE_ENCODED __m128i start_key_state(pipe_tables *tables, const uint8_t *key_at,
                                                   size_t lookups) {
    uint64_t key = tnd_avx2_load_key(key_at, lookups);
    __m128i state = _mm_slli_epi64(_mm_cvtsi32_si128((int)tnd_load32(key_at)), 56);
    if (lookups < TND_TWISTED) {
        state = _mm_xor_si128(state, tables->constant);
    }
    TND_UNROLL
    for (size_t p = 0; p < 4; p++) {
        if (p + 4 < lookups) {
            state = xor_two_records(state, tables, key, p);
        } else if (p < lookups) {
            uint64_t rotated = tnd_avx2_rotate(key, 8 * p + 4);
            TND_PIN_WORD(rotated);
            bool narrow = lookups == 3 && p == TND_NARROW_TOP;
            const uint8_t *table = narrow ? tables->narrow_top : tables->positions + 4096 * p;
            state = xor_record_at(state, table, rotated & 0xff0);
        }
    }
    return state;
}

TND_INLINE TND_SSE_ENCODED __m128i step_key_state(const pipe_tables *tables, __m128i state,
                                                  size_t step, size_t derived) {
    bool spaced = tnd_avx2_fields_are_spaced(derived);
    size_t twice =
        (uint64_t)_mm_cvtsi128_si64(state) >> (tnd_avx2_field_bit(step, derived) - spaced);
    if (!spaced) {
        TND_PIN_WORD(twice);
        twice += twice;
    }
    TND_PIN_WORD(twice);
    return xor_record_at(state, tables->positions + 4096 * (TND_TWISTED + step), 8 * twice);
}

TND_INLINE TND_SSE_ENCODED void rotate_states(__m128i *states, size_t depth, size_t places) {
    __m128i rotated[PIPE_MOST_IN_FLIGHT];
    TND_UNROLL
    for (size_t i = 0; i < depth; i++) {
        rotated[i] = states[(i + places) % depth];
    }
    TND_UNROLL
    for (size_t i = 0; i < depth; i++) {
        states[i] = rotated[i];
    }
}

/* `in_flight` holds width * (derived + 1) states, oldest first, before and after. Starts as
 * many of the keys as make whole rounds, writes as many hashes, and returns that number. */
TND_INLINE TND_SSE_ENCODED size_t run_pipe(pipe_tables tables, __m128i *in_flight,
                                           const uint8_t *keys, size_t key_size, size_t count,
                                           uint64_t *hashes, size_t lookups, size_t derived) {
    const size_t width = pipe_width(derived);
    const size_t depth = width * (derived + 1);
    /* Unrolled by its depth, the pipeline needs no moves between registers. That is worth several
     * times the code at the default and the strong preset only. */
    const size_t round = derived == 4 || derived == 7 ? depth : width;
    key_size = lookups <= 3 ? key_size : 8;
    __m128i states[PIPE_MOST_IN_FLIGHT];
    TND_UNROLL
    for (size_t i = 0; i < depth; i++) {
        states[i] = in_flight[i];
    }
    size_t whole = count / round * round;
    for (const uint64_t *end = hashes + whole; hashes != end; hashes += round) {
        TND_UNROLL
        for (size_t i = 0; i < round; i++, keys += key_size) {
            if (lookups < TND_TWISTED && i % 8 == 0) {
                tnd_avx2_prefetch_next_block(keys, key_size);
            }
            __m128i done = step_key_state(&tables, states[i], derived, derived);
            _mm_storeh_pi((__m64 *)(hashes + i), _mm_castsi128_ps(done));
            TND_UNROLL
            for (size_t younger = 1; younger <= derived; younger++) {
                __m128i *state = &states[(i + width * younger) % depth];
                *state = step_key_state(&tables, *state, derived - younger, derived);
            }
            states[i] = start_key_state(&tables, keys, lookups);
        }
        rotate_states(states, depth, round);
    }
    TND_UNROLL
    for (size_t i = 0; i < depth; i++) {
        in_flight[i] = states[i];
    }
    return whole;
}

typedef size_t pipe_loop(const pipe_tables *tables, __m128i *in_flight, const uint8_t *keys,
                         size_t key_size, size_t count, uint64_t *hashes);

/* One function for each shape, so that each has the registers to itself. */
#define DEFINE_PIPE(lookups, derived)                                                              \
    static TND_SSE_ENCODED size_t pipe_##lookups##_##derived(                                      \
        const pipe_tables *tables, __m128i *in_flight, const uint8_t *keys, size_t key_size,       \
        size_t count, uint64_t *hashes) {                                                          \
        return run_pipe(*tables, in_flight, keys, key_size, count, hashes, lookups, derived);      \
    }
#define NAME_PIPE(lookups, derived) [lookups][derived] = pipe_##lookups##_##derived,
#define FOR_LOOKUPS(apply, d) apply(2, d) apply(3, d) apply(5, d) apply(7, d)
#define FOR_TWO(apply, d, next) FOR_LOOKUPS(apply, d) FOR_LOOKUPS(apply, next)
#define FOR_PIPES(apply)                                                                           \
    FOR_TWO(apply, 0, 1) FOR_TWO(apply, 2, 3) FOR_TWO(apply, 4, 5) FOR_TWO(apply, 6, 7)

FOR_PIPES(DEFINE_PIPE)

static pipe_loop *const pipe_loops[TND_TWISTED + 1][TND_MAX_COMPACT_DERIVED + 1] = {
    FOR_PIPES(NAME_PIPE)};

TND_INLINE TND_SSE_ENCODED void start_states_as(pipe_tables tables, const uint8_t *keys,
                                                size_t key_size, size_t count, __m128i *states,
                                                size_t lookups) {
    for (size_t i = 0; i < count; i++) {
        states[i] = start_key_state(&tables, keys + i * key_size, lookups);
    }
}

/* The pipeline is filled and drained in memory, a step at a time. */
static TND_SSE_ENCODED void start_states(const pipe_tables *tables, const tnd_avx2_block *block,
                                         size_t first, size_t count, __m128i *states) {
    size_t key_size = tnd_key_size(block->key_type);
#define START_STATES(lookups, unused)                                                              \
    start_states_as(*tables, block->keys + first * key_size, key_size, count, states, lookups)
    TND_AVX2_WITH_LOOKUPS(START_STATES, block->lookups, 0);
#undef START_STATES
}

TND_INLINE TND_SSE_ENCODED void step_states(const pipe_tables *tables, __m128i *states,
                                            size_t first, size_t end, size_t step, size_t derived) {
    for (__m128i *state = states + first; state < states + end; state++) {
        *state = step_key_state(tables, *state, step, derived);
    }
}

TND_INLINE TND_SSE_ENCODED pipe_tables tables_of_block(const tnd_compact_tables *compact,
                                                       const tnd_avx2_block *block) {
    pipe_tables tables = {_mm_setzero_si128(),
                          (const uint8_t *)compact->position,
                          (const uint8_t *)compact->position[TND_NARROW_TOP],
                          {0xffff00ffffff00ff, 0xff00ffffff00ffff, 0x00ffffff00ffffff}};
    if (block->lookups == 3 && block->key_type != TND_KEY_64) {
        tables.narrow_top = (const uint8_t *)compact->narrow[block->key_type];
        return tables;
    }
    uint64_t key = tnd_read_key(block->keys, 0, block->key_type);
    for (size_t p = block->lookups; p < TND_TWISTED; p++) {
        tables.constant =
            xor_record_at(tables.constant, tables.positions + 4096 * p, key >> (8 * p + 4) & 0xff0);
    }
    return tables;
}

TND_SSE_ENCODED void tnd_avx2_hash_records(const tnd_function *function,
                                           const tnd_avx2_block *block, uint64_t *hashes) {
    pipe_tables tables = tables_of_block(tnd_avx2_record_tables(function), block);
    size_t derived = function->layout.derived;
    size_t width = pipe_width(derived);
    size_t depth = width * (derived + 1);
    __m128i states[2 * PIPE_MOST_IN_FLIGHT];
    size_t written = 0;
    size_t in_flight = 0;
    if (block->count >= 2 * depth) {
        start_states(&tables, block, 0, depth, states);
        for (size_t step = 0; step < derived; step++) {
            step_states(&tables, states, 0, width * (derived - step), step, derived);
        }
        size_t key_size = tnd_key_size(block->key_type);
        written =
            pipe_loops[block->lookups][derived](&tables, states, block->keys + depth * key_size,
                                                key_size, block->count - depth, hashes);
        in_flight = depth;
    }
    size_t left = block->count - written;
    start_states(&tables, block, written + in_flight, left - in_flight, states + in_flight);
    for (size_t step = 0; step <= derived; step++) {
        step_states(&tables, states, in_flight ? width * (derived - step) : 0, left, step, derived);
    }
    for (size_t i = 0; i < left; i++) {
        _mm_storeh_pi((__m64 *)(hashes + written + i), _mm_castsi128_ps(states[i]));
    }
}

#endif
