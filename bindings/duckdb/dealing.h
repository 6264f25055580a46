/* Handing a chunk's hashes to the groups of their rows. */
#ifndef TORNADO_DUCKDB_DEALING_H
#define TORNADO_DUCKDB_DEALING_H

#include "distinct.h"
#include "numbers.h"

static inline distinct *set_of(duckdb_aggregate_state state) {
    return (distinct *)(void *)state;
}

/* Adds hashes[i] to states[i], in any order. There must be some rows. */
bool deal_hashes(sql_call *call, const numbers *seeds, const numbers *precisions,
                 const uint64_t *hashes, const duckdb_aggregate_state *states, size_t count);

#endif
