#include "top_bytes.h"

#if TND_HAS_X86_KERNELS
#include "kernels/common/specialize.h"
#include "tables.h"
#include "workarounds.h"

typedef struct top_loop {
    const uint64_t *positions;
    const uint64_t *narrow_top; /* stands in for position TND_NARROW_TOP */
    uint64_t constant;          /* the xor of the records of the key bytes that do not vary */
    uint64_t shift;
} top_loop;

/* The load ports are the limit, so a byte comes from the register where that is one instruction. */
TND_INLINE size_t top_key_byte(const uint8_t *key_at, uint64_t key, size_t byte) {
    return byte == 7 ? (uint8_t)(key >> 8 * byte) : byte == 3 ? (uint32_t)key >> 24 : key_at[byte];
}

TND_INLINE uint64_t start_top_state(const top_loop *loop, const uint8_t *key_at, size_t lookups) {
    uint64_t key = tnd_as_written(tnd_avx2_load_key(key_at, lookups));
    uint64_t state = (uint8_t)key ^ (lookups < TND_TWISTED ? loop->constant : 0);
    TND_UNROLL
    for (size_t p = 0; p < lookups; p++) {
        bool narrow = lookups == 3 && p == TND_NARROW_TOP;
        size_t value = tnd_as_written(top_key_byte(key_at, key, p + 1));
        const uint64_t *table = narrow ? loop->narrow_top : loop->positions + 256 * p;
        state = tnd_as_written(state ^ table[value]);
    }
    return state;
}

TND_INLINE uint64_t step_top_state(const top_loop *loop, uint64_t state, size_t step,
                                   size_t derived) {
    size_t value = tnd_as_written((uint8_t)state);
    uint64_t record = (loop->positions + 256 * (TND_TWISTED + step))[value];
    return tnd_avx2_rotate(state, step < derived ? 8 : 64 - 8 * derived) ^ record;
}

/* Takes the steps from `first` up to `end`. */
TND_INLINE uint64_t take_top_steps(const top_loop *loop, uint64_t state, size_t first, size_t end,
                                   size_t derived) {
    for (size_t step = first; step < end; step++) {
        state = step_top_state(loop, state, step, derived);
    }
    return state;
}

/* A software pipeline as in records.c, one key wide: states[k] has taken k steps. */
TND_INLINE void run_top_pipe(top_loop loop, const tnd_avx2_block *block, tnd_avx2_reach reach,
                             size_t derived) {
    const size_t lookups = tnd_avx2_lookups(reach);
    const size_t key_size = tnd_avx2_key_size(reach);
    uint32_t *results = (uint32_t *)block->results;
    const size_t depth = derived + 1;
    const uint8_t *key = block->keys;
    uint64_t states[TND_MAX_COMPACT_DERIVED + 1];
    TND_UNROLL
    for (size_t k = depth; k-- > 0; key += key_size) {
        states[k] = take_top_steps(&loop, start_top_state(&loop, key, lookups), 0, k, derived);
    }
    for (const uint32_t *end = results + block->count - depth; results != end; key += key_size) {
        loop.positions = (const uint64_t *)tnd_fresh_address(loop.positions);
        uint64_t done = step_top_state(&loop, states[derived], derived, derived);
        *results++ = (uint32_t)(done >> loop.shift);
        TND_UNROLL
        for (size_t k = derived; k > 0; k--) {
            states[k] = step_top_state(&loop, states[k - 1], k - 1, derived);
        }
        states[0] = start_top_state(&loop, key, lookups);
    }
    TND_UNROLL
    for (size_t k = depth; k-- > 0;) {
        *results++ = (uint32_t)(take_top_steps(&loop, states[k], k, depth, derived) >> loop.shift);
    }
}

typedef void top_pipe(const top_loop *loop, const tnd_avx2_block *block);

#define TOP_PIPE(name, reach, derived)                                                             \
    static TND_SSE_ENCODED void name(const top_loop *loop, const tnd_avx2_block *block) {          \
        run_top_pipe(*loop, block, (tnd_avx2_reach)(reach), derived);                              \
    }
TND_SPECIALIZE(top_pipe, top_pipes, 6, 8, TOP_PIPE);

void tnd_avx2_hash_top_bytes(const tnd_function *function, const tnd_avx2_block *block) {
    const tnd_avx2_top_tables *tables = tnd_avx2_top_tables_of(function);
    top_loop loop = {(const uint64_t *)tables->position, tables->position[TND_NARROW_TOP], 0,
                     tnd_result_shift(block->result_type)};
    if (block->reach == TND_AVX2_ALL_OF_32) {
        loop.narrow_top = tables->narrow[block->key_type];
    } else {
        uint64_t key = tnd_read_key(block->keys, 0, block->key_type);
        for (size_t p = tnd_avx2_lookups(block->reach); p < TND_TWISTED; p++) {
            loop.constant ^= tables->position[p][key >> 8 * (p + 1) & 0xff];
        }
    }
    top_pipes[block->reach][function->layout.derived](&loop, block);
}

#endif
