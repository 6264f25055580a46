/* What the extension asks DuckDB once, when it is loaded. */
#ifndef TORNADO_DUCKDB_HOST_H
#define TORNADO_DUCKDB_HOST_H

#include "api.h"

typedef struct host_facts {
    uint64_t memory_for_groups; /* in bytes */
    bool runs_aggregates_safely;
} host_facts;

host_facts ask_host(duckdb_connection connection);

#endif
