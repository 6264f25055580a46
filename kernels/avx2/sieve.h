#ifndef TND_AVX2_SIEVE_H
#define TND_AVX2_SIEVE_H

#include "kernel.h"

size_t tnd_avx2_sieve(tnd_gates gates, const uint64_t *hashes, size_t count, uint64_t *mixes);

#endif
