/* Arrays of integers: a raw one, or any number of .npy arrays, one after another. */
#ifndef CLI_ARRAYS_H
#define CLI_ARRAYS_H

#include "batch.h"
#include "npy.h"
#include "source.h"

typedef struct array_reader {
    byte_source source;
    const input_options *options;
    input_problem *problem;
    bool is_npy;
    array_type type;
    uint64_t keys_left;     /* of the .npy array at hand */
    uint8_t partial_key[8]; /* what the last read left over */
    size_t partial_size;
} array_reader;

array_reader array_reader_of(byte_source source, bool is_npy, const input_options *options,
                             input_problem *problem);

/* Adds keys to an empty batch: none only at the end or at a problem. */
void read_array(array_reader *reader, key_batch *batch);

#endif
