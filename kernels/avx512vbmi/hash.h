/* Cuts a batch into blocks. Each is transposed into rows, summed, and transposed back. */
#ifndef TND_AVX512VBMI_HASH_H
#define TND_AVX512VBMI_HASH_H

#include "kernel.h"

/* A part costs the same however few keys it has. Below these counts the scalar kernel is faster on
 * llvm-mca's Ice Lake, for compact layouts and for the others. */
enum { TND_LEAST_PART_KEYS = 48, TND_LEAST_WIDE_PART_KEYS = 16 };

/* For 8-bit characters without tornado-mix, at any `derived`. */
TND_AVX512 tnd_batch_loop tnd_avx512_hash_by_planes;

tnd_batch_loop tnd_avx512_hash_wide;

#endif
