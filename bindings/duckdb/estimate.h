/* The one way from a sketch to a number. */
#ifndef TORNADO_DUCKDB_ESTIMATE_H
#define TORNADO_DUCKDB_ESTIMATE_H

#include "call.h"
#include "tornadohash/hll.h"

/* Fails where the keys were picked by their own hashes, and says what to write in SQL instead. */
bool estimate_count(sql_call *call, const tornado_hll *sketch, double *estimate);

#endif
