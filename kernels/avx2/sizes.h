/* Measures a batch of strings, and lists its rows by size. */
#ifndef TND_AVX2_SIZES_H
#define TND_AVX2_SIZES_H

#include "kernel.h"

TND_AVX2 tnd_measure_loop tnd_avx2_measure;
TND_AVX2 tnd_listing_loop tnd_avx2_list_by_size;

#endif
