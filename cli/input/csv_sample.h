/* What the first rows of a text look like when one separator parts their fields. */
#ifndef CLI_CSV_SAMPLE_H
#define CLI_CSV_SAMPLE_H

#include "csv_fields.h"

/* A sample ends after this many lines that are not empty. */
enum { SAMPLE_LINES = 256 };

/* Whole lines of a window. */
typedef struct sample_text {
    uint8_t *start;
    const uint8_t *end;
    uint64_t first_line;
} sample_text;

typedef struct sample_row {
    uint8_t *start, *line_end;
    uint64_t line, last_line;
    size_t fields;
    size_t reach;            /* the fields up to the last that is not blank */
    uint64_t numbers, words; /* a bit for each of the first 64 fields; dates count as numbers */
    bool has_stray_text;
    bool is_spaced;      /* a space follows every separator */
    bool counts_upwards; /* it has several integers, and each is one more than the last */
    uint64_t first_integer;
} sample_row;

typedef struct csv_sample {
    sample_text text;
    uint8_t separator;
    size_t usual_fields, usual_reach;
    size_t agreeing; /* the rows that have the usual number of fields */
    size_t count;
    sample_row rows[SAMPLE_LINES]; /* without the blank ones */
    uint64_t open_line;            /* where a row starts that the sample leaves open, or 0 */
} csv_sample;

void take_sample(csv_sample *sample, sample_text text, uint8_t separator);

static inline csv_cursor cursor_at(const csv_sample *sample, uint8_t *row_start) {
    return (csv_cursor){.at = row_start, .end = sample->text.end, .separator = sample->separator};
}

/* Whether the row has a word in some column where the rows below it mostly have numbers. */
bool heads_numbers(const csv_sample *sample, size_t row);

#endif
