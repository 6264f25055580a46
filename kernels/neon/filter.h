#ifndef TND_NEON_FILTER_H
#define TND_NEON_FILTER_H

#include "kernel.h"

void tnd_neon_locate(const uint64_t *hashes, size_t count, uint32_t block_count, tnd_spots spots);
void tnd_neon_insert(uint8_t *blocks, tnd_spots spots, size_t count);
void tnd_neon_probe(const uint8_t *blocks, tnd_spots spots, size_t count, uint8_t *mask);

#endif
