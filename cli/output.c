#include "output.h"

#include "numerals.h"
#include "system.h"

enum { LONGEST_RESULT_LINE = 17, ROOM_FOR_A_NUMBER = 32 };

bool write_raw(results *values, size_t count) {
    size_t width = values->kind == RESULT_HASH64 ? 8 : 4;
    void *numbers = width == 8 ? (void *)values->wide : (void *)values->narrow;
    if (is_big_endian()) {
        reverse_each(numbers, count, width);
    }
    return write_all(STANDARD_OUTPUT, numbers, count * width);
}

static inline char *put_results(char *at, const results *values, size_t first, size_t end) {
    if (values->kind == RESULT_PARTITION) {
        for (size_t i = first; i < end; i++) {
            at = put_decimal(at, values->narrow[i]);
            *at++ = '\n';
        }
    } else if (values->kind == RESULT_HASH64) {
        for (size_t i = first; i < end; i++) {
            uint64_t hash = values->wide[i];
            at = put_hex(put_hex(at, (uint32_t)(hash >> 32)), (uint32_t)hash);
            *at++ = '\n';
        }
    } else {
        for (size_t i = first; i < end; i++) {
            at = put_hex(at, values->narrow[i]);
            *at++ = '\n';
        }
    }
    return at;
}

bool write_lines(const results *values, size_t count) {
    char text[BATCH_CAPACITY * LONGEST_RESULT_LINE];
    return write_all(STANDARD_OUTPUT, text, (size_t)(put_results(text, values, 0, count) - text));
}

typedef struct csv_writer {
    bool has_failed;
    char *at;
    char text[64 << 10];
} csv_writer;

static void flush(csv_writer *out) {
    out->has_failed =
        out->has_failed || !write_all(STANDARD_OUTPUT, out->text, (size_t)(out->at - out->text));
    out->at = out->text;
}

static inline void make_room(csv_writer *out) {
    if (out->text + sizeof out->text - out->at < ROOM_FOR_A_NUMBER) {
        flush(out);
    }
}

/* Quotes go wherever some reader might take the text for anything else: for NULL, padding, a mark,
 * a comment or several cells. */
static bool needs_quotes(span string) {
    bool needs = string.size == 0 || trim_spaces(string).size < string.size || *string.start == '#';
    for (size_t i = 0; i < string.size; i++) {
        uint8_t byte = string.start[i];
        needs |= (byte < ' ') | (byte == '"') | (byte == ',') | (byte == ';');
    }
    return needs;
}

static void put_string(csv_writer *out, span string) {
    bool is_quoted = needs_quotes(string);
    *out->at = '"';
    out->at += is_quoted;
    for (size_t done = 0; done < string.size; make_room(out)) {
        char *at = out->at;
        for (size_t step = 0; step < ROOM_FOR_A_NUMBER / 4 && done < string.size; step++, done++) {
            at[0] = at[1] = (char)string.start[done];
            at += at[0] == '"' ? 2 : 1;
        }
        out->at = at;
    }
    *out->at = '"';
    out->at += is_quoted;
}

static char *put_integer(char *at, const key_batch *keys, size_t column, size_t row) {
    const key_store *store = &keys->stores[column];
    uint64_t key = batch_integer(keys, column, row);
    bool is_negative = keys->columns[column].type == TORNADO_TYPE_UINT64
                           ? store->negative[row] && key != 0
                           : key >> 63 != 0;
    *at = '-';
    return put_long_decimal(at + is_negative, is_negative ? 0 - key : key);
}

bool write_with_keys(const results *values, const key_batch *keys) {
    csv_writer out;
    out.has_failed = false;
    out.at = out.text;
    for (size_t row = 0; row < keys->count; row++) {
        for (size_t column = 0; column < keys->width; column++) {
            make_room(&out);
            if (!batch_is_null(keys, column, row)) {
                if (keys->columns[column].type == TORNADO_TYPE_OFFSETS32) {
                    put_string(&out, batch_string(keys, column, row));
                } else {
                    out.at = put_integer(out.at, keys, column, row);
                }
            }
            *out.at++ = ',';
        }
        make_room(&out);
        out.at = put_results(out.at, values, row, row + 1);
    }
    flush(&out);
    return !out.has_failed;
}
