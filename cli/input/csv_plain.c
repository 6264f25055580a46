#include "csv_plain.h"

#include "digits.h"

/* What the loop needs, copied where the stores of bytes cannot seem to change it. */
typedef struct row_shape {
    const size_t *wanted, *column_of_cell;
    size_t fields;
    uint8_t separator;
    bool is_text;
    const uint8_t *end;
} row_shape;

bool may_have_plain_rows(const csv_cells *chosen, const csv_layout *layout) {
    const input_options *options = chosen->text->options;
    return strchr(",;\t|\n", layout->separator) != NULL && !layout->is_fenced && !chosen->trims &&
           chosen->null_text.size == 0 && chosen->count == options->csv.column_count;
}

/* These two return the byte after the cell, or NULL if it is not plain. */
static inline uint8_t *take_integer(uint8_t *at, key_store *store, size_t row) {
    bool negative = *at == '-';
    digit_run run = scan_decimal(at + negative);
    store->negative[row] = negative;
    bool is_key = make_key(run, negative, &store->values.wide[row]) && run.length > 0;
    return is_key ? at + negative + run.length : NULL;
}

static inline uint8_t *take_string(uint8_t *at, uint8_t separator, size_t column,
                                   key_batch *batch) {
    uint8_t *stop = find_line_end_or(at, separator);
    span string = span_between(at, stop);
    if (string.size == 0 || *at <= ' ' || stop[-1] == ' ' || !is_ascii(string) ||
        !batch_has_room(batch, column, string.size)) {
        return NULL;
    }
    batch_copy_string(batch, column, string);
    return stop;
}

/* Sets the batch's next key, and returns the row's line end; or NULL if the row is not plain. */
static inline uint8_t *take_fields(uint8_t *at, row_shape shape, key_batch *batch) {
    for (size_t field = 0, cell = 0;; at++) {
        if (*at == '"' || *at == ' ') {
            return NULL;
        }
        if (field == shape.wanted[cell]) {
            size_t column = shape.column_of_cell[cell++];
            at = shape.is_text ? take_string(at, shape.separator, column, batch)
                               : take_integer(at, &batch->stores[column], batch->count);
        } else {
            at = find_line_end_or(at, shape.separator);
        }
        /* A CR at the very end may yet get its LF. */
        if (at == NULL || at + 1 >= shape.end) {
            return NULL;
        }
        if (++field == shape.fields) {
            return is_line_end(*at) ? at : NULL;
        }
        if (*at != shape.separator) {
            return NULL;
        }
    }
}

static inline bool needs_a_look(span row, span header) {
    return *row.start == 0xef /* a byte-order mark */ || starts_as_total(row) ||
           (row.size == header.size && *row.start == *header.start);
}

size_t read_plain_rows(const csv_cells *chosen, const csv_layout *layout, span header,
                       key_batch *batch) {
    window *in = chosen->text;
    const row_shape shape = {
        .wanted = chosen->fields,
        .column_of_cell = chosen->column_of_cell,
        .fields = layout->first_row.fields,
        .separator = chosen->suspect != 0 ? chosen->suspect : layout->separator,
        .is_text = in->options->form == FORM_STRINGS,
        .end = in->end,
    };
    size_t first = batch->count, longest = in->options->longest_row;
    uint8_t *at = in->at;
    for (; batch->count < batch->capacity; batch->count++) {
        uint8_t *line_end = take_fields(at, shape, batch);
        if (line_end == NULL || (size_t)(line_end - at) > longest ||
            needs_a_look(span_between(at, line_end), header)) {
            break;
        }
        at = line_end + 1;
        if (*line_end == '\r') {
            at += *at == '\n';
        }
    }
    in->at = at;
    in->line += batch->count - first;
    return batch->count - first;
}
