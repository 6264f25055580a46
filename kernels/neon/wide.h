/* Records of up to 32 bytes, read from the stream in two halves that are lined up at their end.
 * Bytes of the record before come along; they land on positions that have been visited. */
#ifndef TND_NEON_WIDE_H
#define TND_NEON_WIDE_H

#include "kernel.h"

tnd_batch_loop tnd_neon_hash_wide;

#endif
