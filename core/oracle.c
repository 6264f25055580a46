#include "oracle.h"

static uint64_t little_endian(const uint8_t *bytes, size_t size) {
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++) {
        number |= (uint64_t)bytes[i] << 8 * i;
    }
    return number;
}

static bool position_feeds(const tnd_layout *layout, size_t p, size_t q) {
    bool both_mix = p >= layout->small_positions; /* then p is n - 2, and q is n - 1 */
    return q > p && q >= layout->twisted && !both_mix;
}

uint64_t tnd_oracle_hash(const tnd_function *function, uint64_t key) {
    const tnd_layout *layout = &function->layout;
    size_t characters = 64 / layout->char_bits;
    uint64_t values[TND_MAX_POSITIONS] = {0}; /* only the low `width` bits of each count */
    for (size_t p = 0; p < characters; p++) {
        values[p] = key >> layout->char_bits * ((p + 1) % characters);
    }
    uint64_t hash = 0;
    for (size_t p = 0; p < layout->positions; p++) {
        const tnd_position *position = &layout->position[p];
        uint64_t value = values[p] % (UINT64_C(1) << position->width);
        const uint8_t *field =
            function->stream + position->table_offset + value * position->record_size;
        for (size_t q = 0; q < layout->positions; q++) {
            if (position_feeds(layout, p, q)) {
                size_t field_size = (layout->position[q].width + 7) / 8;
                values[q] ^= little_endian(field, field_size);
                field += field_size;
            }
        }
        hash ^= little_endian(field, 8);
    }
    return hash;
}

#define ORACLE_PRIME ((UINT64_C(1) << 61) - 1)

static uint64_t oracle_half(const uint64_t *k, const uint8_t *bytes, size_t size) {
    uint8_t padded[256] = {0};
    for (size_t i = 0; i < size; i++) {
        padded[i] = bytes[i];
    }
    uint64_t sum = k[0] + k[1] * size;
    for (size_t i = 0; i < 32; i++) {
        sum += (k[2 + 2 * i] + little_endian(padded + 8 * i, 4)) *
               (k[3 + 2 * i] + little_endian(padded + 8 * i + 4, 4));
    }
    return sum;
}

static uint64_t oracle_block(const uint64_t *words, const uint8_t *bytes, size_t size) {
    return oracle_half(words, bytes, size) >> 32 << 32 | oracle_half(words + 66, bytes, size) >> 32;
}

/* x y + z mod the prime, by doubling and adding. */
static uint64_t oracle_multiply_add(uint64_t x, uint64_t y, uint64_t z) {
    uint64_t product = 0;
    for (int bit = 60; bit >= 0; bit--) {
        product = (2 * product + (y >> bit & 1) * x) % ORACLE_PRIME;
    }
    return (product + z) % ORACLE_PRIME;
}

uint64_t tnd_oracle_signature(const uint64_t words[TND_SIGNATURE_WORDS], const uint8_t *bytes,
                              size_t size) {
    if (size <= 256) {
        return oracle_block(words, bytes, size);
    }
    uint64_t r = words[132] % ORACLE_PRIME;
    uint64_t sum = 1;
    for (size_t at = 0; at < size; at += 256) {
        uint64_t block = oracle_block(words, bytes + at, size - at < 256 ? size - at : 256);
        sum = oracle_multiply_add(sum, r, block >> 32);
        sum = oracle_multiply_add(sum, r, block & UINT32_MAX);
    }
    return sum ^ words[133];
}
