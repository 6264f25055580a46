/* What the functions of one database share between threads: hashers, and memory for groups. */
#ifndef TORNADO_DUCKDB_SHARED_H
#define TORNADO_DUCKDB_SHARED_H

#include "budget.h"
#include "host.h"
#include "tornadohash/hasher.h"

typedef struct shared shared;

/* Starts with one owner. Returns NULL if out of memory. */
shared *create_shared(host_facts host);
void add_owner(shared *common);
void drop_owner(shared *common);

/* The seed's hasher, or NULL if out of memory. It lives until it is given back. */
tornado_hasher *borrow_hasher(shared *common, uint64_t seed);
/* Accepts NULL. */
void give_back_hasher(shared *common, tornado_hasher *hasher);

budget *budget_for_groups(const shared *common);
bool may_aggregate(const shared *common);

#endif
