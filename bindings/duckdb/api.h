/* DuckDB's stable C interface at v1.2.0, whichever release the headers come from. */
#ifndef TORNADO_DUCKDB_API_H
#define TORNADO_DUCKDB_API_H

#define DUCKDB_EXTENSION_NAME tornadohash
#define DUCKDB_EXTENSION_API_VERSION_MAJOR 1
#define DUCKDB_EXTENSION_API_VERSION_MINOR 2
#define DUCKDB_EXTENSION_API_VERSION_PATCH 0

#include <duckdb_extension.h>
#include <string.h>

DUCKDB_EXTENSION_EXTERN

/* Types that later releases added or renamed. */
enum {
    SQL_BIGNUM = 35,
    SQL_TIME_NS = 39,
    SQL_GEOMETRY = 40,
    SQL_VARIANT = 41,
    SQL_TIMESTAMP_TZ_NS = 42
};

/* 2^64 over the golden ratio. The top bits of a product with it depend on all of the other factor,
 * which is enough to pick a slot where a bad pick costs only time. */
#define GOLDEN_MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)

static inline bool is_present(const uint64_t *validity, size_t row) {
    return validity == NULL || (validity[row / 64] >> row % 64 & 1) != 0;
}

/* NULL unless one of the first rows is. DuckDB often keeps a mask that has no zero in it. */
static inline const uint64_t *validity_if_needed(duckdb_vector vector, size_t count) {
    const uint64_t *validity = duckdb_vector_get_validity(vector);
    for (size_t row = 0; validity != NULL && row < count; row += 64) {
        uint64_t in_use = count - row < 64 ? ((uint64_t)1 << (count - row)) - 1 : UINT64_MAX;
        if ((~validity[row / 64] & in_use) != 0) {
            return validity;
        }
    }
    return NULL;
}

/* This interface spells a constant out for every row, so compare each with the next. */
static inline bool all_equal(const void *elements, size_t count, size_t size) {
    return memcmp(elements, (const char *)elements + size, (count - 1) * size) == 0;
}

static inline void set_null(duckdb_vector vector, size_t row) {
    duckdb_vector_ensure_validity_writable(vector);
    duckdb_validity_set_row_invalid(duckdb_vector_get_validity(vector), row);
}

#endif
