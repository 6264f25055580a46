/* Making, saving and restoring sketches; docs/saved-formats.md describes the saved form. */
#include "sketch.h"

#include <inttypes.h>

#include "core/memory.h"

/* Offsets in the payload. */
enum { SAVED_FINGERPRINT = 0, SAVED_PARAMETER = 8, SAVED_CELLS = 12 };

_Static_assert(sizeof(tnd_sketch) <= TND_CACHE_LINE, "the cells start at the second cache line");

static size_t size_of_cells(const tnd_sketch *sketch) {
    return sketch->kind->cells_size(sketch->parameter);
}

static bool parameter_is_valid(const tnd_sketch_kind *kind, uint32_t parameter) {
    return parameter >= kind->least_parameter && parameter <= kind->most_parameter;
}

/* Pointers to all structs have one representation, so this serves both public types. */
static void set_sketch_handle(void *handle, tnd_sketch *sketch) {
    memcpy(handle, &sketch, sizeof(tnd_sketch *));
}

static tornado_status reset_sketch_handle(void *handle, tornado_error *error) {
    if (handle == NULL) {
        return TND_FAIL(error, TORNADO_BAD_ARGUMENT, "the pointer for the sketch is NULL");
    }
    set_sketch_handle(handle, NULL);
    return TORNADO_OK;
}

/* Makes a sketch like `model`, with a copy of `cells`, or empty if that is NULL. */
static tornado_status allocate_sketch(tnd_sketch model, const tornado_allocator *allocator,
                                      const uint8_t *cells, void *handle, tornado_error *error) {
    tornado_status status = tnd_choose_allocator(allocator, &model.allocator, error);
    if (status != TORNADO_OK) {
        return status;
    }
    size_t size = size_of_cells(&model);
    tnd_sketch *sketch = tnd_allocate(&model.allocator, TND_CACHE_LINE + size);
    if (sketch == NULL) {
        return TND_FAIL(error, TORNADO_NO_MEMORY, "out of memory for a %s of %lu bytes",
                        model.kind->saved.noun, (unsigned long)size);
    }
    *sketch = model;
    sketch->cells = (uint8_t *)sketch + TND_CACHE_LINE;
    if (cells != NULL) {
        memcpy(sketch->cells, cells, size);
    } else {
        tnd_sketch_clear(sketch);
    }
    set_sketch_handle(handle, sketch);
    return TORNADO_OK;
}

tornado_status tnd_sketch_create(const tnd_sketch_kind *kind, const tornado_hasher *hasher,
                                 uint32_t parameter, const tornado_allocator *allocator,
                                 void *handle, tornado_error *error) {
    tornado_status status = reset_sketch_handle(handle, error);
    if (status != TORNADO_OK) {
        return status;
    }
    if (hasher == NULL) {
        return TND_FAIL(error, TORNADO_BAD_ARGUMENT, "the hasher is NULL");
    }
    if (!parameter_is_valid(kind, parameter)) {
        return TND_FAIL(error, TORNADO_BAD_ARGUMENT, "%s must be %lu to %lu, not %lu",
                        kind->parameter_name, (unsigned long)kind->least_parameter,
                        (unsigned long)kind->most_parameter, (unsigned long)parameter);
    }
    tnd_sketch model = {
        .kind = kind, .fingerprint = tornado_hasher_fingerprint(hasher), .parameter = parameter};
    return allocate_sketch(model, allocator, NULL, handle, error);
}

tornado_status tnd_sketch_copy(const tnd_sketch *sketch, void *handle) {
    if (reset_sketch_handle(handle, NULL) != TORNADO_OK || sketch == NULL) {
        return TORNADO_BAD_ARGUMENT;
    }
    return allocate_sketch(*sketch, &sketch->allocator, sketch->cells, handle, NULL);
}

void tnd_sketch_destroy(tnd_sketch *sketch) {
    if (sketch != NULL) {
        tnd_release(&sketch->allocator, sketch, TND_CACHE_LINE + size_of_cells(sketch));
    }
}

void tnd_sketch_clear(tnd_sketch *sketch) {
    memset(sketch->cells, sketch->kind->empty_byte, size_of_cells(sketch));
}

tornado_status tnd_sketch_check_pair(const tnd_sketch *a, const tnd_sketch *b,
                                     tornado_error *error) {
    if (a == NULL || b == NULL) {
        return TND_FAIL(error, TORNADO_BAD_ARGUMENT, "a sketch is NULL");
    }
    if (a->fingerprint != b->fingerprint) {
        return TND_FAIL(error, TORNADO_MISMATCH,
                        "the sketches were made with different hashers (fingerprints %016" PRIx64
                        " and %016" PRIx64 "): use one seed and the same parameters for both",
                        a->fingerprint, b->fingerprint);
    }
    if (a->parameter != b->parameter) {
        return TND_FAIL(error, TORNADO_MISMATCH, "the sketches differ in %s: %lu and %lu",
                        a->kind->parameter_name, (unsigned long)a->parameter,
                        (unsigned long)b->parameter);
    }
    return TORNADO_OK;
}

size_t tnd_sketch_saved_size(const tnd_sketch *sketch) {
    return TND_ENVELOPE_SIZE + SAVED_CELLS + size_of_cells(sketch);
}

tornado_status tnd_sketch_save(const tnd_sketch *sketch, void *buffer, size_t capacity) {
    if (sketch == NULL || buffer == NULL) {
        return TORNADO_BAD_ARGUMENT;
    }
    size_t size = tnd_sketch_saved_size(sketch);
    if (capacity < size) {
        return TORNADO_BUFFER_TOO_SMALL;
    }
    uint8_t *payload = (uint8_t *)buffer + TND_ENVELOPE_HEAD;
    tnd_store64(payload + SAVED_FINGERPRINT, sketch->fingerprint);
    tnd_store32(payload + SAVED_PARAMETER, sketch->parameter);
    memcpy(payload + SAVED_CELLS, sketch->cells, size_of_cells(sketch));
    tnd_seal(&sketch->kind->saved, buffer, size);
    return TORNADO_OK;
}

tornado_status tnd_sketch_restore(const tnd_sketch_kind *kind, const void *saved, size_t size,
                                  const tornado_allocator *allocator, void *handle,
                                  tornado_error *error) {
    tornado_status status = reset_sketch_handle(handle, error);
    if (status == TORNADO_OK) {
        status = tnd_check_seal(&kind->saved, saved, size, SAVED_CELLS, error);
    }
    if (status != TORNADO_OK) {
        return status;
    }
    const uint8_t *payload = (const uint8_t *)saved + TND_ENVELOPE_HEAD;
    tnd_sketch model = {.kind = kind,
                        .fingerprint = tnd_load64(payload + SAVED_FINGERPRINT),
                        .parameter = tnd_load32(payload + SAVED_PARAMETER)};
    if (!parameter_is_valid(kind, model.parameter) || size != tnd_sketch_saved_size(&model)) {
        return TND_FAIL(
            error, TORNADO_DAMAGED,
            "the saved %s gives its %s as %lu, which is invalid or does not fit its size",
            kind->saved.noun, kind->parameter_name, (unsigned long)model.parameter);
    }
    if (!kind->cells_are_valid(payload + SAVED_CELLS, model.parameter)) {
        return TND_FAIL(error, TORNADO_DAMAGED, "the saved %s holds a value that no hash gives",
                        kind->saved.noun);
    }
    return allocate_sketch(model, allocator, payload + SAVED_CELLS, handle, error);
}
