/* Turns the chosen cells of a row into a key. */
#ifndef CLI_CSV_CELLS_H
#define CLI_CSV_CELLS_H

#include "batch.h"
#include "csv_layout.h"

typedef struct csv_cells {
    window *text;
    bool trims, warns_of_spaces;
    uint8_t suspect; /* a byte that may part the columns of a table that seems to have one; or 0 */
    span null_text;  /* empty if there is none */
    /* The chosen fields, rising and without repeats, and then SIZE_MAX; their cells in the row at
     * hand; and for each of the key's columns, which of those it is, and the reverse. */
    size_t count, fields[MOST_COLUMNS + 1];
    csv_field cells[MOST_COLUMNS];
    size_t cell_of_column[MOST_COLUMNS], column_of_cell[MOST_COLUMNS];
} csv_cells;

void csv_cells_init(csv_cells *chosen, window *text, const csv_layout *layout);

/* The text is not empty, and lies in a window. */
static inline bool is_ascii(span text) {
    uint64_t bits = 0;
    size_t at = 0;
    for (; at + 8 < text.size; at += 8) {
        bits |= load_word(text.start + at);
    }
    bits |= load_word(text.start + at) << (8 * (at + 8 - text.size) & 63);
    return (bits & EACH_BYTE(0x80)) == 0;
}

/* Whether the batch has room to copy the cells. */
static inline bool strings_fit(const csv_cells *chosen, const key_batch *batch) {
    for (size_t column = 0; column < batch->width; column++) {
        if (!batch_has_room(batch, column, chosen->cells[chosen->cell_of_column[column]].size)) {
            return false;
        }
    }
    return true;
}

/* Each sets the batch's next key, or returns false with a problem. The first changes the row's
 * text. The last is for a table of one column, whose rows are read as lines of integers are. */
bool set_strings(csv_cells *chosen, bool copies, key_batch *batch);
bool set_integers(const csv_cells *chosen, key_batch *batch);
bool set_lone_integer(const csv_cells *chosen, span row, key_batch *batch);

#endif
