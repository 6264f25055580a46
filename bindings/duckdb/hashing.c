#include "hashing.h"

#include <stdlib.h>

/* Hashes the selected rows, or without a selection the first `count`, to consecutive places. */
static bool hash_under_seed(sql_call *call, uint64_t seed, const value_rows *rows,
                            const uint32_t *selection, size_t count, uint64_t *hashes) {
    for (size_t i = 0; i < rows->width; i++) {
        rows->columns[i].selection = selection;
    }
    const tornado_hasher *hasher = hasher_of(call, seed);
    return hasher != NULL && tornado_hash_rows(hasher, rows->columns, rows->width, count, hashes,
                                               &call->error) == TORNADO_OK;
}

typedef struct seeded_row {
    uint64_t seed;
    uint32_t row;
} seeded_row;

static int compare_seeds(const void *left, const void *right) {
    uint64_t a = ((const seeded_row *)left)->seed, b = ((const seeded_row *)right)->seed;
    return (a > b) - (a < b);
}

/* Sorting makes a chunk need each hasher once, however many seeds take turns in it. */
static bool hash_seed_by_seed(sql_call *call, const uint64_t *seeds, const value_rows *rows,
                              uint64_t *hashes) {
    size_t count = rows->count;
    seeded_row *sorted = scratch(call, count, sizeof *sorted);
    uint32_t *selection = scratch(call, count, sizeof *selection);
    uint64_t *selected = scratch(call, count, sizeof *selected);
    if (sorted == NULL || selection == NULL || selected == NULL) {
        return false;
    }
    for (uint32_t row = 0; row < count; row++) {
        sorted[row] = (seeded_row){seeds[row], row};
    }
    qsort(sorted, count, sizeof *sorted, compare_seeds);
    for (size_t start = 0; start < count;) {
        uint64_t seed = sorted[start].seed;
        size_t taken = 0;
        while (start < count && sorted[start].seed == seed) {
            selection[taken++] = sorted[start++].row;
        }
        if (!hash_under_seed(call, seed, rows, selection, taken, selected)) {
            return false;
        }
        for (size_t i = 0; i < taken; i++) {
            hashes[selection[i]] = selected[i];
        }
    }
    return true;
}

bool hash_rows(sql_call *call, const numbers *seeds, const value_rows *rows, uint64_t *hashes) {
    if (seeds->varying != NULL) {
        return hash_seed_by_seed(call, seeds->varying, rows, hashes);
    }
    return hash_under_seed(call, seeds->constant, rows, NULL, rows->count, hashes);
}
