/* The signature of one string, a word to a lane. */
#ifndef TND_AVX512VBMI_SIGNATURE_H
#define TND_AVX512VBMI_SIGNATURE_H

#include "kernel.h"

TND_AVX512_BASE tnd_string_loop tnd_avx512_sign;

#endif
