/* What both sketches share: an array of cells that belongs to one hasher, its ways of taking input,
 * and its saved form. These functions keep the contracts of the public ones that call them. */
#ifndef TND_SKETCH_H
#define TND_SKETCH_H

#include "core/envelope.h"
#include "kernels/common/hash_loops.h"
#include "tornadohash/arrow.h"

typedef struct tnd_sketch tnd_sketch;

typedef struct tnd_sketch_kind {
    tnd_saved_kind saved;
    const char *parameter_name;
    uint32_t least_parameter, most_parameter;
    uint8_t empty_byte; /* fills the cells of an empty sketch */
    size_t (*cells_size)(uint32_t parameter);
    /* Adds every hash but `null_hash`. */
    void (*absorb)(tnd_sketch *sketch, const uint64_t *hashes, size_t count, uint64_t null_hash);
    bool (*cells_are_valid)(const uint8_t *cells, uint32_t parameter);
} tnd_sketch_kind;

/* The only member of either public sketch. */
struct tnd_sketch {
    const tnd_sketch_kind *kind;
    tornado_allocator allocator;
    uint64_t fingerprint;
    uint32_t parameter; /* the precision or the bins */
    uint8_t *cells;     /* follow in the same block, in the saved form's byte order */
};

/* `handle` is the address of the caller's pointer to a public sketch. */
tornado_status tnd_sketch_create(const tnd_sketch_kind *kind, const tornado_hasher *hasher,
                                 uint32_t parameter, const tornado_allocator *allocator,
                                 void *handle, tornado_error *error);
tornado_status tnd_sketch_copy(const tnd_sketch *sketch, void *handle);
tornado_status tnd_sketch_restore(const tnd_sketch_kind *kind, const void *saved, size_t size,
                                  const tornado_allocator *allocator, void *handle,
                                  tornado_error *error);

void tnd_sketch_destroy(tnd_sketch *sketch);
void tnd_sketch_clear(tnd_sketch *sketch);
size_t tnd_sketch_saved_size(const tnd_sketch *sketch);
tornado_status tnd_sketch_save(const tnd_sketch *sketch, void *buffer, size_t capacity);

/* Whether two sketches of one kind may be merged or compared. */
tornado_status tnd_sketch_check_pair(const tnd_sketch *a, const tnd_sketch *b,
                                     tornado_error *error);

tornado_status tnd_sketch_add_keys(tnd_sketch *sketch, const tornado_hasher *hasher,
                                   const void *keys, size_t count, tnd_key_type type,
                                   tornado_error *error);
tornado_status tnd_sketch_add_hashes(tnd_sketch *sketch, const tornado_hasher *hasher,
                                     const uint64_t *hashes, size_t count, tornado_error *error);
tornado_status tnd_sketch_add_rows(tnd_sketch *sketch, const tornado_hasher *hasher,
                                   const tornado_column *columns, size_t width, size_t count,
                                   tornado_error *error);
tornado_status tnd_sketch_add_arrow(tnd_sketch *sketch, const tornado_hasher *hasher,
                                    const struct ArrowSchema *schema,
                                    const struct ArrowArray *array, tornado_error *error);
tornado_status tnd_sketch_add_arrow_rows(tnd_sketch *sketch, const tornado_hasher *hasher,
                                         const struct ArrowSchema *const *schemas,
                                         const struct ArrowArray *const *arrays, size_t width,
                                         tornado_error *error);

#endif
