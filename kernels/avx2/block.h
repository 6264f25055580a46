/* A block of keys whose upper bytes may be the same in all. */
#ifndef TND_AVX2_BLOCK_H
#define TND_AVX2_BLOCK_H

#include "kernel.h"
#include "kernels/common/workarounds.h"

#define TND_AVX2_BLOCK_SIZE 1024

/* How many of the keys' low bytes vary, and of how many bits. */
typedef enum tnd_avx2_reach {
    TND_AVX2_3_OF_32,
    TND_AVX2_ALL_OF_32,
    TND_AVX2_3_OF_64,
    TND_AVX2_4_OF_64,
    TND_AVX2_6_OF_64,
    TND_AVX2_ALL_OF_64,
    TND_AVX2_SELECTED_64 /* the same, but `keys` holds 32-bit indices into `selected` */
} tnd_avx2_reach;

typedef struct tnd_avx2_block {
    const uint8_t *keys;
    size_t count;
    void *results; /* may be the keys */
    tnd_key_type key_type;
    tnd_result_type result_type;
    tnd_avx2_reach reach;
    const uint8_t *selected;
} tnd_avx2_block;

/* Positions 0 to this less one are looked up for each key. Byte 0 is the twisted position's. */
TND_INLINE size_t tnd_avx2_lookups(tnd_avx2_reach reach) {
    return reach >= TND_AVX2_ALL_OF_64                              ? 7
           : reach == TND_AVX2_6_OF_64                              ? 5
           : reach == TND_AVX2_3_OF_32 || reach == TND_AVX2_3_OF_64 ? 2
                                                                    : 3;
}

TND_INLINE size_t tnd_avx2_key_size(tnd_avx2_reach reach) {
    return reach <= TND_AVX2_ALL_OF_32 || reach == TND_AVX2_SELECTED_64 ? 4 : 8;
}

/* As much of a key as holds the bytes that vary. */
TND_INLINE uint64_t tnd_avx2_load_key(const uint8_t *key, size_t lookups) {
    return lookups <= 3 ? tnd_load32(key) : tnd_load64(key);
}

/* One rorx, which unlike a shift leaves its source alone. */
TND_INLINE uint64_t tnd_avx2_rotate(uint64_t word, size_t bits) {
    return word >> bits % 64 | word << (64 - bits) % 64;
}

#endif
