/* The format's rules for values and rows, word for word and slowly. They take only the words S, C
 * and N from the library, and those are pinned by the known answers. */
#ifndef TEST_MODEL_H
#define TEST_MODEL_H

#include <stdbool.h>

#include <tornadohash.h>

typedef struct cell {
    bool is_null;
    uint64_t key;
} cell;

uint64_t model_signature(const tornado_hasher *hasher, const uint8_t *bytes, size_t size);

/* Of a 256-bit two's complement number, from its lowest byte. */
uint64_t model_big_key(const tornado_hasher *hasher, const uint8_t number[32]);

/* Of a binary16, binary32 or binary64 of `size` bytes. */
uint64_t model_float_key(uint64_t bits, size_t size);

/* Of an interval. `nanoseconds` are its ticks times their length. */
uint64_t model_interval_key(const tornado_hasher *hasher, int64_t days, int64_t ticks,
                            int64_t nanoseconds_per_tick);

/* Of a list or struct, a map and a union at `depth`. */
uint64_t model_digest(const tornado_hasher *hasher, size_t depth, const cell *members,
                      size_t count);
uint64_t model_map_key(const tornado_hasher *hasher, size_t depth, const cell *entries,
                       size_t count);
cell model_union(const tornado_hasher *hasher, size_t depth, size_t place, cell value);

cell model_row(const tornado_hasher *hasher, const cell *cells, size_t width);
uint64_t model_row_hash(const tornado_hasher *hasher, const cell *cells, size_t width);

#endif
