/* Cuts a batch into blocks. Each is transposed into rows, summed, and transposed back. */
#ifndef TND_AVX512VBMI_HASH_H
#define TND_AVX512VBMI_HASH_H

#include "kernel.h"

/* A part costs the same however few keys it has. Fewer than these go to the scalar kernel, for
 * compact layouts and for the others. The first is timed on Zen 5, the second modelled on Ice Lake.
 */
enum { TND_LEAST_PART_KEYS = 32, TND_LEAST_WIDE_PART_KEYS = 16 };

/* For 8-bit characters without tornado-mix, at any `derived`. */
TND_AVX512 tnd_batch_loop tnd_avx512_hash_by_planes;

tnd_batch_loop tnd_avx512_hash_wide;

#endif
