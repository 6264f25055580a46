/* The values that a function is to hash, as the library's columns. */
#ifndef TORNADO_DUCKDB_ROW_H
#define TORNADO_DUCKDB_ROW_H

#include "call.h"
#include "tornadohash/column.h"

typedef struct value_rows {
    tornado_column *columns;
    size_t width, count;
} value_rows;

/* Views a chunk's arguments from `first` on, of which there must be some. */
bool read_rows(sql_call *call, duckdb_data_chunk chunk, size_t first, value_rows *rows);

#endif
