/* Batches of keys under a compact layout. */
#ifndef TND_NEON_COMPACT_H
#define TND_NEON_COMPACT_H

#include "kernel.h"

/* On llvm-mca's Neoverse N1, groups of 8 take a sixth longer. */
enum { TND_NEON_GROUP = 16 };

tnd_batch_loop tnd_neon_hash_compact;

#endif
