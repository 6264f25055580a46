/* Sampling keys by their hashes. docs/sampling.md has examples. */
#ifndef TORNADOHASH_SAMPLE_H
#define TORNADOHASH_SAMPLE_H

#include "arrow.h"

TORNADO_BEGIN_C

/* Coordinated samples. A sample keeps each distinct key with probability `rate`, from 0 to 1:
 *
 *     (hash ^ (hash << 32)) < floor(rate * 2^64)
 *
 * So equal keys are kept or dropped together in every table, and a lower rate's sample lies inside
 * a higher rate's. NULL is a key like any other. The xor of a hash's halves says nothing of either
 * half, so the same hasher can go on to partition, store or sketch the sample. */

/* 1 if the sample keeps this hash, and otherwise 0. A rate above 1 keeps all; NaN keeps none. */
TORNADO_API int tornado_sample_keeps(uint64_t hash, double rate);

/* Write a byte for each row: 1 if it is kept, and otherwise 0. A rate that is not from 0 to 1 gets
 * TORNADO_BAD_ARGUMENT. They keep the promises of column.h. For Arrow, pass a column from
 * tornado_column_of_arrow. */
TORNADO_API tornado_status tornado_sample_mask_hashes(const uint64_t *hashes, size_t count,
                                                      double rate, uint8_t *mask,
                                                      tornado_error *error);
TORNADO_API tornado_status tornado_sample_mask_column(const tornado_hasher *hasher,
                                                      const tornado_column *column, size_t count,
                                                      double rate, uint8_t *mask,
                                                      tornado_error *error);
TORNADO_API tornado_status tornado_sample_mask_rows(const tornado_hasher *hasher,
                                                    const tornado_column *columns, size_t width,
                                                    size_t count, double rate, uint8_t *mask,
                                                    tornado_error *error);

/* The same as a selection vector: they write the numbers of the kept rows, rising, and store how
 * many there are in *kept. `selection` needs room for `count` numbers, and those after the kept
 * ones are unspecified. More than 2^32 - 1 rows get TORNADO_TOO_LARGE. */
TORNADO_API tornado_status tornado_sample_select_hashes(const uint64_t *hashes, size_t count,
                                                        double rate, uint32_t *selection,
                                                        size_t *kept, tornado_error *error);
TORNADO_API tornado_status tornado_sample_select_column(const tornado_hasher *hasher,
                                                        const tornado_column *column, size_t count,
                                                        double rate, uint32_t *selection,
                                                        size_t *kept, tornado_error *error);
TORNADO_API tornado_status tornado_sample_select_rows(const tornado_hasher *hasher,
                                                      const tornado_column *columns, size_t width,
                                                      size_t count, double rate,
                                                      uint32_t *selection, size_t *kept,
                                                      tornado_error *error);

TORNADO_END_C

#endif
