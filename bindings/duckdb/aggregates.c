#include "aggregates.h"

#include "blobs.h"
#include "dealing.h"
#include "hashing.h"

static bool check_host(sql_call *call) {
    return may_aggregate(call->function->common) ||
           FAIL(
               call,
               "needs DuckDB 2.0 or later: this one, which calls itself %s, is older and can crash "
               "in any aggregate written in C",
               duckdb_library_version());
}

/* DuckDB asks for the states' size when it plans a query, and for their results near its end. */
static void note_turn(duckdb_function_info info) {
    const function_info *function = duckdb_aggregate_function_get_extra_info(info);
    note_turn_of_queries(budget_for_groups(function->common));
}

idx_t state_size(duckdb_function_info info) {
    note_turn(info);
    return sizeof(distinct);
}

void start_state(duckdb_function_info info, duckdb_aggregate_state state) {
    (void)info;
    *set_of(state) = (distinct){0};
}

void destroy_states(duckdb_aggregate_state *states, idx_t count) {
    for (idx_t i = 0; i < count; i++) {
        reset_distinct(set_of(states[i]));
    }
}

static bool read_setting(sql_call *call, duckdb_data_chunk chunk, size_t argument,
                         const parameter *wanted, numbers *given) {
    bool is_given = argument + 1 < duckdb_data_chunk_get_column_count(chunk);
    return !is_given || (read_numbers(call, chunk, argument, wanted, given) &&
                         (given->validity == NULL || FAIL(call, "%s is NULL", wanted->name)));
}

static bool add_values(sql_call *call, duckdb_data_chunk chunk, duckdb_aggregate_state *states) {
    numbers seeds = {.constant = DEFAULT_SEED},
            precisions = {.constant = TORNADO_HLL_DEFAULT_PRECISION};
    value_rows rows;
    if (!read_setting(call, chunk, 0, &sketch_seed_parameter, &seeds) ||
        !read_setting(call, chunk, 1, &precision_parameter, &precisions) ||
        !read_rows(call, chunk, (size_t)duckdb_data_chunk_get_column_count(chunk) - 1, &rows)) {
        return false;
    }
    uint64_t *hashes = scratch(call, rows.count, sizeof *hashes);
    return hashes != NULL && hash_rows(call, &seeds, &rows, hashes) &&
           deal_hashes(call, &seeds, &precisions, hashes, states, rows.count);
}

void take_values(duckdb_function_info info, duckdb_data_chunk chunk,
                 duckdb_aggregate_state *states) {
    sql_call call = begin_aggregate_call(info);
    bool is_empty = duckdb_data_chunk_get_size(chunk) == 0;
    end_call(&call, check_host(&call) && (is_empty || add_values(&call, chunk, states)));
}

void take_sketches(duckdb_function_info info, duckdb_data_chunk chunk,
                   duckdb_aggregate_state *states) {
    sql_call call = begin_aggregate_call(info);
    size_t count = (size_t)duckdb_data_chunk_get_size(chunk);
    duckdb_vector blobs = duckdb_data_chunk_get_vector(chunk, 0);
    bool ok = check_host(&call);
    for (size_t row = 0; ok && row < count; row++) {
        tornado_hll *sketch;
        ok = restore_sketch(&call, blobs, row, &sketch) &&
             (sketch == NULL || add_sketch(&call, set_of(states[row]), sketch));
        tornado_hll_destroy(sketch);
    }
    end_call(&call, ok);
}

void combine_states(duckdb_function_info info, duckdb_aggregate_state *sources,
                    duckdb_aggregate_state *targets, idx_t count) {
    sql_call call = begin_aggregate_call(info);
    bool ok = true;
    for (idx_t i = 0; ok && i < count; i++) {
        ok = add_distinct(&call, set_of(targets[i]), set_of(sources[i]));
    }
    end_call(&call, ok);
}

void give_counts(duckdb_function_info info, duckdb_aggregate_state *states, duckdb_vector result,
                 idx_t count, idx_t offset) {
    note_turn(info);
    sql_call call = begin_aggregate_call(info);
    int64_t *counts = duckdb_vector_get_data(result);
    bool ok = true;
    for (idx_t i = 0; ok && i < count; i++) {
        ok = count_distinct(&call, set_of(states[i]), &counts[offset + i]);
    }
    end_call(&call, ok);
}

void give_sketches(duckdb_function_info info, duckdb_aggregate_state *states, duckdb_vector result,
                   idx_t count, idx_t offset) {
    note_turn(info);
    sql_call call = begin_aggregate_call(info);
    bool ok = true;
    for (idx_t i = 0; ok && i < count; i++) {
        ok = save_distinct(&call, set_of(states[i]), result, (size_t)(offset + i));
    }
    end_call(&call, ok);
}
