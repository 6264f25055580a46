/* One callback from DuckDB, with what it needs until it returns. A function that takes a call and
 * returns false or NULL has put the cause in call->error. */
#ifndef TORNADO_DUCKDB_CALL_H
#define TORNADO_DUCKDB_CALL_H

#include "api.h"
#include "shared.h"

/* The extra info of every registered function. */
typedef struct function_info {
    const char *name;
    shared *common;
    bool takes_seed; /* as the first argument of a scalar function */
} function_info;

typedef struct sql_call {
    duckdb_function_info info;
    void (*report)(duckdb_function_info info, const char *message);
    const function_info *function;
    union scratch_block *blocks;
    tornado_hasher *hasher;
    uint64_t seed, null_hash; /* of `hasher` */
    visit groups;             /* in an aggregate */
    tornado_error error;
} sql_call;

sql_call begin_scalar_call(duckdb_function_info info);
sql_call begin_aggregate_call(duckdb_function_info info);

/* Frees what the call holds, and raises its error in SQL unless it went well. */
void end_call(sql_call *call, bool ok);

#ifdef __GNUC__
__attribute__((format(printf, 2, 3)))
#endif
void describe_failure(sql_call *call, const char *format, ...);

#define FAIL(call, ...) (describe_failure(call, __VA_ARGS__), false)

/* Returns false. */
bool fail_over_budget(sql_call *call);

/* Whether a library function did. It has described any failure but a lack of memory. */
bool succeeded(sql_call *call, tornado_status status);

/* Room for an array, until the call ends. */
void *scratch(sql_call *call, size_t count, size_t size);

const tornado_hasher *switch_hasher(sql_call *call, uint64_t seed);

/* Valid until the call ends or asks for another seed. */
static inline const tornado_hasher *hasher_of(sql_call *call, uint64_t seed) {
    return call->hasher != NULL && call->seed == seed ? call->hasher : switch_hasher(call, seed);
}

#endif
