#include "call.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "tornadohash/column.h"

/* The array follows it. */
typedef union scratch_block {
    union scratch_block *next;
    uint64_t alignment[2];
} scratch_block;

sql_call begin_scalar_call(duckdb_function_info info) {
    return (sql_call){.info = info,
                      .report = duckdb_scalar_function_set_error,
                      .function = duckdb_scalar_function_get_extra_info(info)};
}

sql_call begin_aggregate_call(duckdb_function_info info) {
    const function_info *function = duckdb_aggregate_function_get_extra_info(info);
    return (sql_call){.info = info,
                      .report = duckdb_aggregate_function_set_error,
                      .function = function,
                      .groups = begin_visit(budget_for_groups(function->common))};
}

void end_call(sql_call *call, bool ok) {
    if (call->groups.place != NULL && !end_visit(&call->groups) && ok) {
        ok = fail_over_budget(call);
    }
    give_back_hasher(call->function->common, call->hasher);
    while (call->blocks != NULL) {
        scratch_block *piece = call->blocks;
        call->blocks = piece->next;
        free(piece);
    }
    if (!ok) {
        char message[64 + sizeof call->error.message];
        snprintf(message, sizeof message, "%s: %s", call->function->name, call->error.message);
        call->report(call->info, message);
    }
}

void describe_failure(sql_call *call, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(call->error.message, sizeof call->error.message, format, arguments);
    va_end(arguments);
}

bool fail_over_budget(sql_call *call) {
    return FAIL(call,
                "out of memory for sketches, which may take %" PRIu64 " MiB: use fewer groups "
                "or a lower precision, or open the database anew with a higher memory_limit",
                budget_limit(call->groups.place) >> 20);
}

bool succeeded(sql_call *call, tornado_status status) {
    return status == TORNADO_NO_MEMORY ? FAIL(call, "out of memory") : status == TORNADO_OK;
}

void *scratch(sql_call *call, size_t count, size_t size) {
    bool fits = count <= (SIZE_MAX - sizeof(scratch_block)) / size;
    scratch_block *piece = fits ? malloc(sizeof *piece + count * size) : NULL;
    if (piece == NULL) {
        describe_failure(call, "out of memory");
        return NULL;
    }
    piece->next = call->blocks;
    call->blocks = piece;
    return piece + 1;
}

const tornado_hasher *switch_hasher(sql_call *call, uint64_t seed) {
    give_back_hasher(call->function->common, call->hasher);
    call->hasher = borrow_hasher(call->function->common, seed);
    if (call->hasher == NULL) {
        describe_failure(call, "out of memory for a hasher");
        return NULL;
    }
    call->seed = seed;
    call->null_hash = tornado_hash_null(call->hasher);
    return call->hasher;
}
