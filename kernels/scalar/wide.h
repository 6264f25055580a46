/* Records of any size, read straight from the stream, one position at a time over a block of keys
 * so that the cache misses of different keys overlap. These loops take 16-bit characters too. */
#ifndef TND_SCALAR_WIDE_H
#define TND_SCALAR_WIDE_H

#include "kernels/common/wide.h"

tnd_wide_loop tnd_scalar_hash_wide_block;
tnd_batch_loop tnd_scalar_hash_wide;

#endif
