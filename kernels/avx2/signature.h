/* The signature of one string, a word to a lane. */
#ifndef TND_AVX2_SIGNATURE_H
#define TND_AVX2_SIGNATURE_H

#include "kernel.h"

TND_AVX2 tnd_string_loop tnd_avx2_sign;

#endif
