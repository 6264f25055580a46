/* Watches lines that are hashed as they stand for signs that they are a CSV file, and warns once.
 */
#ifndef CLI_CSV_SIGNS_H
#define CLI_CSV_SIGNS_H

#include "problem.h"
#include "span.h"

/* After this many lines only quotes are looked for. */
enum { WATCHED_LINES = 16 };

typedef struct csv_signs {
    bool is_settled; /* the warning is given, or not wanted */
    size_t lines;
    uint32_t blank_lines, word_lines; /* a bit for each watched line; a word starts the latter */
    uint32_t number_lines;            /* and for each that has a digit */
    size_t separators;                /* in the first line */
    bool is_uneven;                   /* some line has another number of them */
} csv_signs;

static inline bool is_worth_watching(const csv_signs *signs, const uint8_t *line) {
    return !signs->is_settled && (signs->lines < WATCHED_LINES || *line == '"');
}

void watch_line(csv_signs *signs, span line, uint64_t number, const input_options *options);

/* Judges a file that ends within the watched lines. */
void watch_end(csv_signs *signs, const input_options *options);

#endif
