/* The top bytes of the hash, which are all that a small number of partitions needs.
 *
 * They fit in one word with the fields, so the state stays in a general register: an index needs
 * no scaling and no transfer from a vector, and the tables take half of the cache. Each step
 * rotates the next field into the low byte, and the last one brings the hash back to the top. */
#ifndef TND_AVX2_TOP_BYTES_H
#define TND_AVX2_TOP_BYTES_H

#include "block.h"

/* The results must fit by tnd_avx2_top_bytes_fit, and the block needs more than `derived` keys. */
void tnd_avx2_hash_top_bytes(const tnd_function *function, const tnd_avx2_block *block);

#endif
