/* The known answers of tests/data/vectors.txt, whose head describes its lines. */
#ifndef TEST_VECTORS_H
#define TEST_VECTORS_H

#include "suite.h"

typedef struct vector_line {
    int number;
    size_t field_count;
    const char *fields[80]; /* the first is the line's kind */
} vector_line;

/* Returns whether the line was of a kind that it checks. */
typedef bool vector_check(const tornado_hasher *hasher, const vector_line *line);

/* Offers every line to `check`, with its function on the named kernel, and returns how many it
 * took. The 512 MiB function is left out, with a notice, unless `huge`. */
size_t check_vectors(const char *kernel, bool huge, vector_check *check);

/* The same for another file of tests/data. */
size_t check_vector_file(const char *name, const char *kernel, bool huge, vector_check *check);

uint64_t parse_hex(const char *digits);

/* Two digits a byte, in the order written. */
void parse_hex_bytes(const char *digits, uint8_t *bytes, size_t size);

#endif
