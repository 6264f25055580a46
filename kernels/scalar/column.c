#include "kernels/common/values.h"

#include "kernels/common/signature.h"

void tnd_scalar_float32_keys(const void *floats, size_t count, uint64_t *keys) {
    for (size_t i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, (const uint8_t *)floats + i * sizeof bits, sizeof bits);
        keys[i] = tnd_narrow_float_key(bits, 8, 23);
    }
}

void tnd_scalar_float64_keys(const void *floats, size_t count, uint64_t *keys) {
    for (size_t i = 0; i < count; i++) {
        keys[i] = tnd_float64_key(tnd_word_at(floats, i));
    }
}

void tnd_scalar_fill_nulls(const uint64_t *valid, size_t count, uint64_t word, uint64_t *words) {
    for (size_t first = 0; first < count; first += 64) {
        for (uint64_t nulls = ~valid[first / 64]; nulls != 0; nulls &= nulls - 1) {
            words[first + tnd_trailing_zeros(nulls)] = word;
        }
    }
}

static void scalar_add_to_rows(const uint64_t c[TND_ROW_WORDS], const void *keys,
                               const uint64_t *valid, size_t count, uint64_t *words) {
    if (valid == NULL) {
        tnd_add_each_to_rows(c, keys, NULL, 0, count, words);
    } else {
        tnd_add_each_to_rows(c, keys, valid, 0, count, words);
    }
}

const tnd_column_loops tnd_scalar_column_loops = {
    .float32_keys = tnd_scalar_float32_keys,
    .float64_keys = tnd_scalar_float64_keys,
    .fill_nulls = tnd_scalar_fill_nulls,
    .add_to_rows = scalar_add_to_rows,
    .sign_short = tnd_scalar_sign_short,
    .sign = tnd_scalar_sign,
};
