/* Records of up to 32 bytes, one position at a time over a block of keys.
 *
 * A state is the xor of the 32 bytes of the stream that end with each record. What comes along
 * from before a record lands on positions that have been visited. */
#ifndef TND_AVX2_WIDE_H
#define TND_AVX2_WIDE_H

#include "kernel.h"

tnd_batch_loop tnd_avx2_hash_wide;

#endif
