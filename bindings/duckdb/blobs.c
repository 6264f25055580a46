#include "blobs.h"

#include <stdlib.h>

bool restore_sketch(sql_call *call, duckdb_vector blobs, size_t row, tornado_hll **sketch) {
    *sketch = NULL;
    if (!is_present(duckdb_vector_get_validity(blobs), row)) {
        return true;
    }
    duckdb_string_t *blob = (duckdb_string_t *)duckdb_vector_get_data(blobs) + row;
    return succeeded(call,
                     tornado_hll_restore(duckdb_string_t_data(blob), duckdb_string_t_length(*blob),
                                         NULL, sketch, &call->error));
}

bool save_sketch(sql_call *call, const tornado_hll *sketch, duckdb_vector blobs, size_t row) {
    size_t size = tornado_hll_saved_size(sketch);
    char *saved = malloc(size);
    bool ok = saved != NULL && tornado_hll_save(sketch, saved, size) == TORNADO_OK;
    if (ok) {
        duckdb_vector_assign_string_element_len(blobs, row, saved, size);
    }
    free(saved);
    return ok || FAIL(call, "out of memory");
}
