#include "filter.h"

void tnd_scalar_locate(const uint64_t *hashes, size_t count, uint32_t block_count,
                       tnd_spots spots) {
    tnd_locate_each(hashes, 0, count, block_count, spots);
}

void tnd_scalar_insert(uint8_t *blocks, tnd_spots spots, size_t count) {
    for (size_t key = 0; key < count; key++) {
        tnd_fetch_ahead(blocks, spots, key);
        uint8_t *block = blocks + tnd_block_offset(spots, key);
        const uint8_t *bits = tnd_bits_of(spots, key);
        TND_UNROLL
        for (size_t lane = 0; lane < TND_FILTER_LANES; lane++) {
            tnd_store32(block + 4 * lane, tnd_load32(block + 4 * lane) | UINT32_C(1) << bits[lane]);
        }
    }
}

void tnd_scalar_probe(const uint8_t *blocks, tnd_spots spots, size_t count, uint8_t *mask) {
    tnd_probe_each(blocks, spots, 0, count, mask);
}
