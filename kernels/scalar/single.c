#include "single.h"

#include "kernels/common/specialize.h"
#include "records.h"

/* A wide layout's records are read from the stream. The fields of the small positions are
 * kept as one long number, which is shifted down by a character at each of them. A record is taken
 * in whole words, so what lies after its fields comes along, and is never looked at. */
enum { MOST_FIELD_WORDS = 5 };

TND_INLINE uint64_t hash_wide_key(const tnd_function *function, uint64_t key, size_t char_bits,
                                  size_t words) {
    const tnd_layout *layout = &function->layout;
    const size_t twisted = 64 / char_bits - 1;
    const uint64_t mask = ((uint64_t)1 << char_bits) - 1;
    uint64_t fields[MOST_FIELD_WORDS + 1] = {key & mask};
    uint64_t hash = 0;
    for (size_t p = 0; p < layout->small_positions; p++) {
        key >>= char_bits;
        size_t value = (size_t)((p < twisted ? key : fields[0]) & mask);
        const uint8_t *end = tnd_record_end(function, p, value);
        const uint8_t *record = end - layout->position[p].record_size;
        hash ^= tnd_load64(end - 8);
        TND_UNROLL
        for (size_t word = 0; word < words; word++) {
            if (p >= twisted) {
                fields[word] = fields[word] >> char_bits | fields[word + 1] << (64 - char_bits);
            }
            fields[word] ^= tnd_load64(record + 8 * word);
        }
    }
    for (size_t p = layout->small_positions; p < layout->positions; p++) {
        size_t value = (size_t)fields[0] & (((size_t)1 << layout->mix_bits) - 1);
        hash ^= tnd_load64(tnd_record_end(function, p, value) - 8);
        fields[0] >>= (layout->mix_bits + 7) / 8 * 8;
    }
    return hash;
}

typedef uint64_t wide_key_loop(const tnd_function *function, uint64_t key);

#define WIDE_KEY_LOOP(name, has_16_bits, has_many_fields)                                          \
    static uint64_t name(const tnd_function *function, uint64_t key) {                             \
        return hash_wide_key(function, key, (has_16_bits) ? 16 : 8,                                \
                             !(has_many_fields) ? 2                                                \
                             : (has_16_bits)    ? MOST_FIELD_WORDS                                 \
                                                : 3);                                                 \
    }
TND_SPECIALIZE(wide_key_loop, wide_key_loops, 2, 2, WIDE_KEY_LOOP);

uint64_t tnd_scalar_hash(const tnd_function *function, uint64_t key) {
    if (function->compact != NULL) {
        return hash_compact_key(function, key, TND_KEY_64);
    }
    size_t field_bytes = function->layout.position[0].record_size - 8;
    return wide_key_loops[function->layout.char_bits == 16][field_bytes > 16](function, key);
}

void tnd_scalar_hash_each(const tnd_function *function, const void *keys, size_t count,
                          void *results, tnd_key_type key_type, tnd_result_type result_type) {
    for (size_t i = 0; i < count; i++) {
        uint64_t hash = tnd_scalar_hash(function, tnd_read_key(keys, i, key_type));
        tnd_write_result(results, i, result_type, hash);
    }
}
