#include "flat.h"

#include "kernels/common/signature.h"
#include "strings.h"

static void read_bit_keys(tnd_cursor *cursor) {
    const tornado_column column = *cursor->column;
    for (size_t i = 0, count = cursor->count; i < count; i++) {
        cursor->words[i] = tnd_bit_at(column.values, column.offset + tnd_element_of(cursor, i),
                                      tnd_has_swapped_bitmaps(&column));
    }
}

static uint64_t sign_extension(uint64_t word) {
    return 0 - (word >> 63);
}

/* Of a 256-bit two's complement number. */
static uint64_t big_number_key(const tnd_signer *signer, const uint64_t words[4]) {
    bool fits_128 = words[2] == sign_extension(words[1]) && words[3] == words[2];
    if (fits_128 && words[1] == sign_extension(words[0])) {
        return words[0];
    }
    size_t word_count = fits_128 ? 2 : 4;
    uint64_t halves[2] = {0, 0};
    for (size_t w = 0; w < word_count; w++) {
        tnd_add_pairs(signer, w, words[w], halves);
    }
    return tnd_join_halves(signer, halves, word_count, 8 * word_count);
}

TND_INLINE void read_big_keys(const tnd_signer *signer, tnd_cursor *cursor, size_t word_count) {
    const tornado_column *column = cursor->column;
    const uint8_t *numbers = tnd_elements(column);
    bool is_signed = column->type != TORNADO_TYPE_UINT128;
    for (size_t i = 0; i < cursor->count; i++) {
        if (tnd_is_null(cursor, i)) {
            cursor->words[i] = 0;
            continue;
        }
        const uint8_t *number = numbers + 8 * word_count * tnd_element_of(cursor, i);
        uint64_t words[4];
        for (size_t w = 0; w < word_count; w++) {
            words[w] = tnd_big_word(column, number, word_count, w);
        }
        if (word_count == 2) {
            words[2] = words[3] = is_signed ? sign_extension(words[1]) : 0;
        }
        cursor->words[i] = big_number_key(signer, words);
    }
}

static void read_float_keys(tnd_cursor *cursor) {
    size_t size = tnd_element_size(cursor->column);
    size_t count = cursor->count;
    uint64_t *words = cursor->words;
    if (!cursor->scattered && size > 2) {
        tnd_float_loop *loop =
            size == 8 ? cursor->loops->float64_keys : cursor->loops->float32_keys;
        loop(tnd_elements(cursor->column) + cursor->first * size, count, words);
        return;
    }
    tnd_read_numbers(cursor);
    if (size == 8) {
        cursor->loops->float64_keys(words, count, words);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        words[i] = size == 4 ? tnd_narrow_float_key(words[i], 8, 23)
                             : tnd_narrow_float_key(words[i], 5, 10);
    }
}

void tnd_read_flat_keys(const tornado_hasher *hasher, tnd_cursor *cursor) {
    tornado_type type = cursor->column->type;
    if (tnd_is_integer(type)) {
        tnd_read_numbers(cursor);
    } else if (tnd_is_string(type)) {
        tnd_sign_strings(&hasher->signer, cursor);
    } else if (type == TORNADO_TYPE_BOOL_BIT) {
        read_bit_keys(cursor);
    } else if (type == TORNADO_TYPE_BOOL_BYTE) {
        tnd_read_numbers(cursor);
        for (size_t i = 0, count = cursor->count; i < count; i++) {
            cursor->words[i] = (cursor->words[i] + 255) >> 8; /* 1 unless the byte is 0 */
        }
    } else if (type == TORNADO_TYPE_INT128 || type == TORNADO_TYPE_UINT128) {
        read_big_keys(&hasher->signer, cursor, 2);
    } else if (type == TORNADO_TYPE_INT256) {
        read_big_keys(&hasher->signer, cursor, 4);
    } else {
        read_float_keys(cursor);
    }
}
