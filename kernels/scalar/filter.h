#ifndef TND_SCALAR_FILTER_H
#define TND_SCALAR_FILTER_H

#include "kernel.h"

void tnd_scalar_locate(const uint64_t *hashes, size_t count, uint32_t block_count, tnd_spots spots);
void tnd_scalar_insert(uint8_t *blocks, tnd_spots spots, size_t count);
void tnd_scalar_probe(const uint8_t *blocks, tnd_spots spots, size_t count, uint8_t *mask);

#endif
