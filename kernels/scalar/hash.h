#ifndef TND_SCALAR_HASH_H
#define TND_SCALAR_HASH_H

#include "kernels/common/hash_loops.h"

/* The hash of one key, for any layout. */
uint64_t tnd_scalar_hash(const tnd_function *function, uint64_t key);

/* A batch loop for any layout, one key after another. */
tnd_batch_loop tnd_scalar_hash_each;

/* The scalar wide loop, which takes 16-bit characters too. */
tnd_wide_loop tnd_scalar_hash_wide;

#endif
