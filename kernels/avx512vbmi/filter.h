#ifndef TND_AVX512VBMI_FILTER_H
#define TND_AVX512VBMI_FILTER_H

#include "kernel.h"

void tnd_avx512_locate(const uint64_t *hashes, size_t count, uint32_t block_count, tnd_spots spots);
void tnd_avx512_probe(const uint8_t *blocks, tnd_spots spots, size_t count, uint8_t *mask);

#endif
