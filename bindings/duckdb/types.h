/* What the library makes of each SQL type. */
#ifndef TORNADO_DUCKDB_TYPES_H
#define TORNADO_DUCKDB_TYPES_H

#include "api.h"
#include "tornadohash/column.h"

duckdb_type type_of(duckdb_vector vector);

const char *type_name(duckdb_type type);

bool is_nested(duckdb_type type);

/* How a type's values are stored, or 0 if they have no key. An ENUM stores codes. */
tornado_type storage_of(duckdb_logical_type logical);

#endif
