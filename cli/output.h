/* Writing a batch's results to standard output: as text, as text beside their keys, or raw. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "input/batch.h"

typedef enum result_kind { RESULT_HASH64, RESULT_HASH32, RESULT_PARTITION } result_kind;

typedef struct results {
    result_kind kind;
    uint64_t wide[BATCH_CAPACITY]; /* for RESULT_HASH64 */
    uint32_t narrow[BATCH_CAPACITY];
} results;

/* Each returns false, with errno, if it could not write. The first may reorder the results' bytes.
 */
bool write_raw(results *values, size_t count);
bool write_lines(const results *values, size_t count);

/* A row of CSV for each key: its columns, and then its result. NULL is an empty cell. */
bool write_with_keys(const results *values, const key_batch *keys);

#endif
