/* The flags: their names, their help and their values. A mistake in them stops the command. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "input/options.h"

/* In the order of --help. */
typedef enum flag {
    FLAG_BITS,
    FLAG_PARTS,
    FLAG_RAW,
    FLAG_WITH_KEYS,
    FLAG_PRECISION,
    FLAG_KEYS,
    FLAG_FAILURE,
    FLAG_DELTA,
    FLAG_QUERY_KEYS,
    FLAG_LOAD,
    FLAG_BINS,
    FLAG_STRUCTURE,
    FLAG_SIZE,
    FLAG_RATE,
    FLAG_TYPE,
    FLAG_JSON,
    FLAG_STRINGS,
    FLAG_BINARY,
    FLAG_SKIP,
    FLAG_ENCODING,
    FLAG_DECIMAL,
    FLAG_LINES,
    FLAG_AS_IS,
    FLAG_QUIET,
    FLAG_COLUMN,
    FLAG_SEPARATOR,
    FLAG_HEADER,
    FLAG_NO_HEADER,
    FLAG_SPACES,
    FLAG_EMPTY_ROWS,
    FLAG_NULL,
    FLAG_RAGGED,
    FLAG_SEED,
    FLAG_DERIVED,
    FLAG_CHAR_BITS,
    FLAG_MIX_BITS,
    FLAG_KERNEL,
    FLAG_HELP,
    FLAG_VERSION,
    FLAG_COUNT
} flag;

typedef uint64_t flag_set;
#define FLAG(name) ((flag_set)1 << FLAG_##name)

typedef struct arguments {
    const char *values[FLAG_COUNT];    /* NULL if not given; "" for a flag that takes no value */
    const char *columns[MOST_COLUMNS]; /* of --column, the one flag that may be repeated */
    size_t column_count;
    char **files;
    size_t file_count;
} arguments;

/* Sorts the words after a command's name into flags and files. It reorders `words`. */
arguments parse_arguments(const char *command, flag_set accepted, char **words, size_t count);

void print_flags(flag_set set);

static inline bool has_flag(const arguments *given, flag which) {
    return given->values[which] != NULL;
}

/* Stops if `which` is given with any of `others`. */
void refuse_together(const arguments *given, flag which, flag_set others, const char *reason);

/* Stops if any of `set` is given without `needed`. */
void refuse_without(const arguments *given, flag_set set, flag needed);

/* Each of these gives `otherwise` for a flag that is not there. */
uint64_t whole_value(const arguments *given, flag which, uint64_t least, uint64_t most,
                     uint64_t otherwise);

/* A number above 0 and below `limit`, which may be HUGE_VAL. */
double positive_value(const arguments *given, flag which, double limit, double otherwise);

/* The value's place, from 0, among the choices that the flag's help lists. */
int chosen_value(const arguments *given, flag which, int otherwise);

#endif
