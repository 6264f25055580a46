/* The callbacks of the scalar functions. */
#ifndef TORNADO_DUCKDB_SCALARS_H
#define TORNADO_DUCKDB_SCALARS_H

#include "api.h"

/* ([seed,] value, ...) */
void sql_hash(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result);
/* ([seed,] parts, value, ...) */
void sql_partition(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result);
/* ([seed,] rate, value, ...) */
void sql_sample(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result);
/* (sketch) */
void sql_estimate(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result);

#endif
