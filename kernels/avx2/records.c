#include "records.h"

#if TND_HAS_X86_KERNELS
#include "kernels/common/specialize.h"
#include "states.h"

enum { PIPE_MOST_IN_FLIGHT = 16, PIPE_PREFETCH_DISTANCE = 512 };

/* The keys that a turn starts. Three hide the L1 misses of many lookups better than two, if their
 * states leave a register free. With few lookups, two win by sharing a store, which needs four keys
 * in flight. */
TND_INLINE size_t pipe_width(tnd_avx2_reach reach, size_t derived) {
    if (tnd_avx2_writes_any_result(reach)) {
        return derived == 0 ? 4 : 2;
    }
    return 3 * (derived + 1) < PIPE_MOST_IN_FLIGHT ? 3 : 2;
}

TND_INLINE size_t pipe_depth(tnd_avx2_reach reach, size_t derived) {
    return pipe_width(reach, derived) * (derived + 1);
}

typedef struct record_pipe {
    state_tables tables;
    __m128i result_bytes; /* shuffles two hashes into two results */
    size_t result_size;
    __m128i states[2 * PIPE_MOST_IN_FLIGHT]; /* oldest first */
} record_pipe;

TND_INLINE TND_SSE_ENCODED void rotate_states(__m128i *states, size_t depth, size_t places) {
    __m128i rotated[PIPE_MOST_IN_FLIGHT];
    TND_EACH(i, depth, PIPE_MOST_IN_FLIGHT) {
        rotated[i] = states[(i + places) % depth];
    }
    TND_EACH(i, depth, PIPE_MOST_IN_FLIGHT) {
        states[i] = rotated[i];
    }
}

/* Takes every key behind the oldest of lane `i` one step on, and starts a key in its place. */
TND_INLINE TND_SSE_ENCODED void advance_lane(state_tables *tables, __m128i *states, size_t i,
                                             const uint8_t *key, tnd_avx2_reach reach,
                                             size_t derived) {
    TND_EACH(step, derived, TND_MAX_COMPACT_DERIVED) {
        size_t younger = (i + pipe_width(reach, derived) * (step + 1)) % pipe_depth(reach, derived);
        states[younger] = step_key_state(tables, states[younger], derived - 1 - step, derived);
    }
    states[i] = start_key_state(tables, key, reach);
}

/* The pipe is full before and after. Starts as many of the keys as make whole rounds, writes as
 * many results, and returns that number. Two results of 32 bits are stored with 8 bytes more,
 * where those of keys in flight will go. */
TND_INLINE TND_SSE_ENCODED size_t run_pipe(record_pipe *pipe, const uint8_t *keys, size_t count,
                                           uint8_t *results, tnd_avx2_reach reach, size_t derived) {
    const size_t depth = pipe_depth(reach, derived);
    /* Unrolled by its depth, the pipeline needs no moves between registers. That is worth several
     * times the code at the default and the strong preset only. */
    const size_t round = derived == 4 || derived == 7 ? depth : pipe_width(reach, derived);
    const size_t key_size = tnd_avx2_key_size(reach);
    const size_t pair_size = 2 * pipe->result_size;
    const __m128i result_bytes = pipe->result_bytes;
    state_tables tables = pipe->tables;
    __m128i states[PIPE_MOST_IN_FLIGHT];
    TND_EACH(i, depth, PIPE_MOST_IN_FLIGHT) {
        states[i] = pipe->states[i];
    }
    size_t whole = count / round * round;
    for (const uint8_t *end = keys + whole * key_size; keys != end; keys += round * key_size) {
        TND_EACH(i, round, PIPE_MOST_IN_FLIGHT) {
            /* The search for constant bytes reads a block in one burst, which should not wait. */
            if (reach < TND_AVX2_ALL_OF_64 && i * key_size % 64 == 0) {
                tnd_prefetch_past(keys, (TND_AVX2_BLOCK_SIZE + i) * key_size);
            }
            /* This gains 15% on arrays in memory, and costs 2% on those in the cache. */
            if (reach == TND_AVX2_ALL_OF_64 && round >= 8 && i % 8 == 0) {
                tnd_prefetch_past(keys, PIPE_PREFETCH_DISTANCE + 8 * i);
                tnd_prefetch_past(results, PIPE_PREFETCH_DISTANCE);
            }
            if (!tnd_avx2_writes_any_result(reach)) {
                avx2_store_upper_word(results, finish_key_state(&tables, states[i], derived));
                results += 8;
            } else if (i % 2 == 0) {
                __m128i first = finish_key_state(&tables, states[i], derived);
                __m128i second = finish_key_state(&tables, states[i + 1], derived);
                __m128i pair = _mm_shuffle_epi8(_mm_unpackhi_epi64(first, second), result_bytes);
                _mm_storeu_si128((__m128i *)results, pair);
                results += pair_size;
            }
            advance_lane(&tables, states, i, keys + i * key_size, reach, derived);
        }
        rotate_states(states, depth, round);
    }
    TND_EACH(i, depth, PIPE_MOST_IN_FLIGHT) {
        pipe->states[i] = states[i];
    }
    return whole;
}

typedef size_t pipe_loop(record_pipe *pipe, const uint8_t *keys, size_t count, uint8_t *results);

#define PIPE_LOOP(name, reach, derived)                                                            \
    static TND_SSE_ENCODED size_t name(record_pipe *pipe, const uint8_t *keys, size_t count,       \
                                       uint8_t *results) {                                         \
        return run_pipe(pipe, keys, count, results, (tnd_avx2_reach)(reach), derived);             \
    }
TND_SPECIALIZE(pipe_loop, pipe_loops, 7, 8, PIPE_LOOP);

/* The pipeline is filled and drained in memory, a step at a time. */

TND_INLINE TND_SSE_ENCODED void start_states(state_tables tables, const uint8_t *keys, size_t count,
                                             __m128i *states, tnd_avx2_reach reach) {
    for (size_t i = 0; i < count; i++) {
        states[i] = start_key_state(&tables, keys + i * tnd_avx2_key_size(reach), reach);
    }
}

typedef void start_loop(const state_tables *tables, const uint8_t *keys, size_t count,
                        __m128i *states);

#define START_LOOP(name, unused, reach)                                                            \
    static TND_SSE_ENCODED void name(const state_tables *tables, const uint8_t *keys,              \
                                     size_t count, __m128i *states) {                              \
        start_states(*tables, keys, count, states, (tnd_avx2_reach)(reach));                       \
    }
TND_SPECIALIZE(start_loop, start_loops, 1, 7, START_LOOP);

TND_INLINE TND_SSE_ENCODED void step_states(record_pipe *pipe, size_t first, size_t end,
                                            size_t step, size_t derived) {
    const state_tables tables = pipe->tables;
    for (__m128i *state = pipe->states + first; state < pipe->states + end; state++) {
        *state = step_key_state(&tables, *state, step, derived);
    }
}

TND_INLINE TND_SSE_ENCODED void finish_states(const record_pipe *pipe, size_t count,
                                              uint8_t *results, size_t derived) {
    const state_tables tables = pipe->tables;
    if (pipe->result_size == 8) {
        for (size_t i = 0; i < count; i++) {
            avx2_store_upper_word(results + 8 * i,
                                  finish_key_state(&tables, pipe->states[i], derived));
        }
        return;
    }
    for (size_t i = 0; i < count; i++) {
        __m128i done = finish_key_state(&tables, pipe->states[i], derived);
        __m128i result = _mm_shuffle_epi8(_mm_unpackhi_epi64(done, done), pipe->result_bytes);
        tnd_store32(results + 4 * i, (uint32_t)_mm_cvtsi128_si32(result));
    }
}

/* By tnd_result_type. An index of 0x80 gives 0. */
static const uint64_t result_shuffles[TND_TOP8 + 1][2] = {{0x0706050403020100, 0x0f0e0d0c0b0a0908},
                                                          {0x0b0a090803020100, 0},
                                                          {0x0f0e0d0c07060504, 0},
                                                          {0x80800f0e80800706, 0},
                                                          {0x8080800f80808007, 0}};

TND_INLINE TND_SSE_ENCODED void set_up_pipe(record_pipe *pipe, const tnd_compact_tables *compact,
                                            const tnd_avx2_block *block) {
    state_tables tables = {_mm_setzero_si128(),
                           (const uint8_t *)compact->position,
                           (const uint8_t *)compact->position[TND_NARROW_TOP],
                           block->selected,
                           {0xffff00ffffff00ff, 0xff00ffffff00ffff, 0x00ffffff00ffffff}};
    if (block->reach == TND_AVX2_ALL_OF_32) {
        tables.narrow_top = (const uint8_t *)compact->narrow[block->key_type];
    } else if (block->reach < TND_AVX2_ALL_OF_64) {
        uint64_t key = tnd_read_key(block->keys, 0, block->key_type);
        for (size_t p = tnd_avx2_lookups(block->reach); p < TND_TWISTED; p++) {
            size_t offset = key >> (8 * p + 4) & 0xff0;
            tables.constant = xor_record_at(tables.constant, table_at(&tables, p) + offset);
        }
    }
    pipe->tables = tables;
    pipe->result_bytes = _mm_loadu_si128((const __m128i *)result_shuffles[block->result_type]);
    pipe->result_size = tnd_result_size(block->result_type);
}

TND_SSE_ENCODED void tnd_avx2_hash_records(const tnd_function *function,
                                           const tnd_avx2_block *block) {
    record_pipe pipe;
    set_up_pipe(&pipe, tnd_avx2_record_tables(function), block);
    start_loop *start = start_loops[0][block->reach];
    uint8_t *results = (uint8_t *)block->results;
    size_t key_size = tnd_avx2_key_size(block->reach);
    size_t derived = function->layout.derived;
    size_t width = pipe_width(block->reach, derived);
    size_t depth = pipe_depth(block->reach, derived);
    size_t written = 0;
    size_t in_flight = 0;
    if (block->count >= 2 * depth) {
        start(&pipe.tables, block->keys, depth, pipe.states);
        for (size_t step = 0; step < derived; step++) {
            step_states(&pipe, 0, width * (derived - step), step, derived);
        }
        written = pipe_loops[block->reach][derived](&pipe, block->keys + depth * key_size,
                                                    block->count - depth, results);
        in_flight = depth;
    }
    size_t left = block->count - written;
    start(&pipe.tables, block->keys + (written + in_flight) * key_size, left - in_flight,
          pipe.states + in_flight);
    for (size_t step = 0; step < derived; step++) {
        step_states(&pipe, in_flight ? width * (derived - step) : 0, left, step, derived);
    }
    finish_states(&pipe, left, results + written * pipe.result_size, derived);
}

#endif
