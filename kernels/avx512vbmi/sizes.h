/* Measures a batch of strings, and lists its rows by size, sixteen at a time. */
#ifndef TND_AVX512VBMI_SIZES_H
#define TND_AVX512VBMI_SIZES_H

#include "kernel.h"

TND_AVX512_BASE tnd_measure_loop tnd_avx512_measure;
TND_AVX512_BASE tnd_listing_loop tnd_avx512_list_by_size;

#endif
