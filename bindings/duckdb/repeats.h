/* DuckDB stores a column of few distinct strings as a dictionary, and its own hash() takes each of
 * them once. An extension gets the column spelled out, so this finds the dictionary again. */
#ifndef TORNADO_DUCKDB_REPEATS_H
#define TORNADO_DUCKDB_REPEATS_H

#include "call.h"
#include "tornadohash/column.h"

/* Turns a column of string views into a dictionary, if it repeats enough of them to gain by that.
 * The dictionary lasts until the call ends. */
bool fold_repeats(sql_call *call, tornado_column *column);

#endif
