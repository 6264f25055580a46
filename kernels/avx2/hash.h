/* The parts of the avx2 hash loops. */
#ifndef TND_AVX2_HASH_H
#define TND_AVX2_HASH_H

#include "kernels/common/hash_loops.h"
#include "simd.h"
#include "tables.h"

/* For the loops that are one indexed load after another. Skylake splits a VEX-encoded xor with an
 * indexed operand into two micro-ops, but not an SSE-encoded one: these loops are 7% faster so. */
#define TND_SSE_ENCODED TND_TARGET("sse4.1,bmi,bmi2")

/* A block of keys whose upper bytes may be the same in all. */
typedef struct tnd_avx2_block {
    const uint8_t *keys;
    size_t count;
    tnd_key_type key_type;
    size_t lookups; /* positions 0 to lookups - 1 vary; 2, 3, 5 or 7, and at most 3 for 32 bits */
} tnd_avx2_block;

#define TND_AVX2_BLOCK_SIZE 1024

/* Calls `call(lookups, derived)` with both as constants. */
#define TND_AVX2_WITH_CONSTANTS(call, lookups, derived)                                            \
    ((derived) == 4   ? TND_AVX2_WITH_LOOKUPS(call, lookups, 4)                                    \
     : (derived) == 0 ? TND_AVX2_WITH_LOOKUPS(call, lookups, 0)                                    \
     : (derived) == 1 ? TND_AVX2_WITH_LOOKUPS(call, lookups, 1)                                    \
     : (derived) == 2 ? TND_AVX2_WITH_LOOKUPS(call, lookups, 2)                                    \
     : (derived) == 3 ? TND_AVX2_WITH_LOOKUPS(call, lookups, 3)                                    \
     : (derived) == 5 ? TND_AVX2_WITH_LOOKUPS(call, lookups, 5)                                    \
     : (derived) == 6 ? TND_AVX2_WITH_LOOKUPS(call, lookups, 6)                                    \
                      : TND_AVX2_WITH_LOOKUPS(call, lookups, 7))
#define TND_AVX2_WITH_LOOKUPS(call, lookups, derived)                                              \
    ((lookups) == 7   ? call(7, derived)                                                           \
     : (lookups) == 5 ? call(5, derived)                                                           \
     : (lookups) == 3 ? call(3, derived)                                                           \
                      : call(2, derived))

/* As much of a key as holds the bytes that vary. */
TND_INLINE uint64_t tnd_avx2_load_key(const uint8_t *key, size_t lookups) {
    return lookups <= 3 ? tnd_load32(key) : tnd_load64(key);
}

/* The search for constant bytes reads a block in one burst, which would wait for memory if the
 * block before had not asked for it. */
TND_INLINE void tnd_avx2_prefetch_next_block(const uint8_t *key, size_t key_size) {
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie past the array */
    TND_PREFETCH((const void *)((uintptr_t)key + TND_AVX2_BLOCK_SIZE * key_size));
}

/* One rorx, which unlike a shift leaves its source alone. */
TND_INLINE uint64_t tnd_avx2_rotate(uint64_t word, size_t bits) {
    return word >> bits % 64 | word << (64 - bits) % 64;
}

/* records.c: the 64-bit hashes. They may overwrite the keys. */
void tnd_avx2_hash_records(const tnd_function *function, const tnd_avx2_block *block,
                           uint64_t *hashes);

/* top_bytes.c: results from the top of the hash, where it fits in one word with the fields.
 * A block needs more than `derived` keys. */
void tnd_avx2_hash_top_bytes(const tnd_function *function, const tnd_avx2_block *block,
                             uint32_t *results, tnd_result_type type);

/* wide.c */
tnd_wide_loop tnd_avx2_hash_wide;

#endif
