/* The keys of floats. */
#ifndef TND_AVX2_FLOATS_H
#define TND_AVX2_FLOATS_H

#include "kernel.h"

TND_AVX2 tnd_float_loop tnd_avx2_float32_keys;
TND_AVX2 tnd_float_loop tnd_avx2_float64_keys;

#endif
