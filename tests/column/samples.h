/* Random columns of every kind, together with the keys that the model gives their rows. Whatever
 * the library may not follow holds junk, and no buffer has a byte to spare. */
#ifndef TEST_SAMPLES_H
#define TEST_SAMPLES_H

#include "model.h"

/* Choices come from `script` while it lasts, which lets a fuzzer steer, and then from `state`. */
typedef struct sampler {
    const tornado_hasher *hasher;
    uint64_t state;
    const uint8_t *script;
    size_t script_size;
    /* Memory that lasts until the caller is done with the samples. */
    void *(*allocate)(struct sampler *from, size_t size);
    /* How much nesting ANY_TYPE may yet have, and where the next column stands. */
    size_t nesting, depth;
    bool is_alone, holds_entries;
    /* If set, offsets and type codes are at times overwritten, and that is noted. */
    bool may_damage, has_damaged;
} sampler;

typedef struct sample {
    tornado_column column;
    cell *cells; /* one for each row */
} sample;

enum { ANY_TYPE = 0 };

/* Below `bound`. */
size_t choose(sampler *from, size_t bound);

/* These two are for bulk contents, and leave the script alone. */
size_t random_below(sampler *from, size_t bound);
uint8_t *junk(sampler *from, size_t size);

void put_number(uint8_t *numbers, size_t index, size_t size, uint64_t number);

/* A flat column with an offset and NULLs, whose values and keys are yet to be set. */
sample blank_sample(sampler *from, tornado_type type, size_t length);

/* Gives the column junk values, at times off their alignment, and returns where element 0 is. */
uint8_t *junk_values(sampler *from, tornado_column *column, size_t size, size_t extra);

/* Fills a blank sample of a list, struct or union with random children. */
void sample_nested(sampler *from, sample *made);

/* A flat column of `length` elements. */
sample sample_flat(sampler *from, tornado_type type, size_t length);

/* A column of `count` rows in any encoding, with or without a selection. */
sample sample_column(sampler *from, tornado_type type, size_t count);

/* Gives a column an offset and perhaps NULLs, which are noted in its `length` cells. */
void sample_validity(sampler *from, tornado_column *column, cell *cells);

/* Hashes and partitions `width` random columns in every way that the library offers. Returns NULL,
 * or the name of the first way that disagrees with the model. */
const char *compare_with_model(sampler *from, tornado_type type, size_t width, size_t count);

#endif
