/* Cuts a batch into blocks, finds their constant upper bytes, and picks the loop for each. */
#ifndef TND_AVX2_COMPACT_H
#define TND_AVX2_COMPACT_H

#include "kernel.h"

/* Fewer keys do not earn back the set-up of a block. 32-bit keys are the last to break even. */
enum { TND_AVX2_LEAST_KEYS = 32 };

tnd_batch_loop tnd_avx2_hash_compact;
tnd_selected_loop tnd_avx2_hash_selected;

#endif
