#include "labels.h"

#include <string.h>

static size_t count_closing_brackets(const char *text) {
    size_t count = 0;
    for (; *text != '\0'; text++) {
        count += *text == ']';
    }
    return count;
}

/* DuckDB gives out a label as a C string, which a NUL inside it would cut short unnoticed. So have
 * it print them as a list too: the list's closing bracket shows only if there is no NUL. */
static bool check_labels_are_whole(sql_call *call, duckdb_logical_type type, const uint32_t *codes,
                                   size_t count, size_t brackets_in_labels) {
    duckdb_value *values = scratch(call, count, sizeof(duckdb_value));
    if (values == NULL) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = duckdb_create_enum_value(type, codes[i]);
    }
    duckdb_value list = duckdb_create_list_value(type, values, count);
    char *printed = list != NULL ? duckdb_get_varchar(list) : NULL;
    const char *fault = NULL;
    if (printed == NULL) {
        fault = "out of memory";
    } else if (count_closing_brackets(printed) <= brackets_in_labels) {
        fault = "a label of the ENUM holds a NUL character; cast the value to VARCHAR";
    }
    duckdb_free(printed);
    duckdb_destroy_value(&list);
    for (size_t i = 0; i < count; i++) {
        duckdb_destroy_value(&values[i]);
    }
    return fault == NULL || FAIL(call, "%s", fault);
}

static bool fetch_labels(sql_call *call, duckdb_logical_type type, const uint32_t *codes,
                         size_t count, tornado_bytes *labels) {
    size_t brackets = 0;
    for (size_t i = 0; i < count; i++) {
        char *label = duckdb_enum_dictionary_value(type, codes[i]);
        if (label == NULL) {
            return FAIL(call, "out of memory");
        }
        size_t size = strlen(label);
        char *copy = scratch(call, size + 1, 1);
        if (copy != NULL) {
            labels[i] = (tornado_bytes){memcpy(copy, label, size + 1), size};
            brackets += count_closing_brackets(label);
        }
        duckdb_free(label);
        if (copy == NULL) {
            return false;
        }
    }
    return check_labels_are_whole(call, type, codes, count, brackets);
}

static uint32_t code_at(const tornado_column *column, size_t row) {
    switch (column->type) {
    case TORNADO_TYPE_UINT8:
        return ((const uint8_t *)column->values)[row];
    case TORNADO_TYPE_UINT16:
        return ((const uint16_t *)column->values)[row];
    default:
        return ((const uint32_t *)column->values)[row];
    }
}

/* Lists the codes that occur, and returns their number. indices[row] gets the row's place in the
 * list. A code may be listed twice, where another took its slot in `recent` in between. An
 * element that no list refers to may hold anything, so a code is checked before it is listed. */
static size_t list_used_codes(const tornado_column *column, uint32_t label_count, uint32_t *codes,
                              uint32_t *indices) {
    enum { SLOTS = 1024 };
    uint32_t recent[SLOTS] = {0};
    uint32_t used = 0;
    for (size_t row = 0; row < column->length; row++) {
        indices[row] = 0;
        uint32_t code = is_present(column->validity, row) ? code_at(column, row) : label_count;
        if (code < label_count) {
            uint32_t *place = &recent[code % SLOTS];
            if (used == 0 || codes[*place] != code) {
                *place = used;
                codes[used++] = code;
            }
            indices[row] = *place;
        }
    }
    return used;
}

/* Nothing tells one ENUM type from another, so labels cannot be kept for the next chunk. */
bool decode_labels(sql_call *call, duckdb_logical_type type, tornado_column *column) {
    uint32_t *codes = scratch(call, column->length, sizeof *codes);
    uint32_t *indices = scratch(call, column->length, sizeof *indices);
    tornado_column *dictionary = scratch(call, 1, sizeof *dictionary);
    if (codes == NULL || indices == NULL || dictionary == NULL) {
        return false;
    }
    size_t used = list_used_codes(column, duckdb_enum_dictionary_size(type), codes, indices);
    tornado_bytes *labels = scratch(call, used, sizeof *labels);
    *dictionary = tornado_column_of(TORNADO_TYPE_BYTES, labels, used);
    column->type = TORNADO_TYPE_UINT32;
    column->values = indices;
    column->encoding = TORNADO_DICTIONARY;
    column->dictionary = dictionary;
    return labels != NULL && fetch_labels(call, type, codes, used, labels);
}
