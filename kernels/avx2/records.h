/* 128-bit records in a software pipeline.
 *
 * A key's state starts as the xor of the records of its plain positions, and then takes one step
 * for the twisted position and one for each derived one. Each step waits for the one before, so a
 * turn of the loop starts a few keys and takes all those in flight one step on:
 *
 *     oldest                                                        youngest
 *     | 4 steps taken | 3 taken | 2 taken | 1 taken | none taken |  each of two or three keys
 *
 * Running each step over a block in memory measured 20% slower: it loads and stores the state at
 * every step. Packing the tables into 36 or 38 KiB gained nothing: the masks that their indices
 * need cost what the cache gives. */
#ifndef TND_AVX2_RECORDS_H
#define TND_AVX2_RECORDS_H

#include "block.h"

/* Whether the loop writes results of 32 bits too. If not, it takes only TND_HASH64. */
TND_INLINE bool tnd_avx2_writes_any_result(tnd_avx2_reach reach) {
    return reach <= TND_AVX2_4_OF_64;
}

TND_SSE_ENCODED void tnd_avx2_hash_records(const tnd_function *function,
                                           const tnd_avx2_block *block);

#endif
