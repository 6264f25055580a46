/* The sample's sieve, eight hashes to a vector. */
#ifndef TND_AVX512VBMI_SIEVE_H
#define TND_AVX512VBMI_SIEVE_H

#include "kernel.h"

TND_AVX512_BASE tnd_sieve tnd_avx512_sieve;

#endif
