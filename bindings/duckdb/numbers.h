/* The arguments that choose a function: seed, parts and precision. Any integer type will do. */
#ifndef TORNADO_DUCKDB_NUMBERS_H
#define TORNADO_DUCKDB_NUMBERS_H

#include "call.h"

typedef struct parameter {
    const char *name;
    uint64_t least, most;
    const char *advice; /* ends a refusal, in case the argument was meant as a value */
} parameter;

#define HOW_TO_COUNT_ROWS "; to count rows, pass them as one value: (a, b)"

extern const parameter hash_seed_parameter, partition_seed_parameter, sample_seed_parameter;
extern const parameter sketch_seed_parameter, parts_parameter, precision_parameter;

/* That of the functions that take none, and of Python's Hasher(). */
enum { DEFAULT_SEED = 0 };

/* One number for each row. */
typedef struct numbers {
    uint64_t constant;        /* that of every row, unless they vary */
    const uint64_t *varying;  /* or NULL; has the parameter's least value under a NULL */
    const uint64_t *validity; /* NULL unless some row is NULL, and then they count as varying */
} numbers;

static inline uint64_t number_at(const numbers *given, size_t row) {
    return given->varying != NULL ? given->varying[row] : given->constant;
}

/* Reads an argument of a chunk that has rows, and checks its range. */
bool read_numbers(sql_call *call, duckdb_data_chunk chunk, size_t argument, const parameter *wanted,
                  numbers *given);

#endif
