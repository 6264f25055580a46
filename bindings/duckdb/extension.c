/* The entry point, which registers the SQL functions. */
#include <stdlib.h>

#include "aggregates.h"
#include "call.h"
#include "host.h"
#include "scalars.h"

typedef struct signature {
    const char *name;
    duckdb_type argument; /* of all arguments; the callbacks check an ANY themselves */
    size_t least, most;   /* arguments */
    duckdb_type result;
} signature;

#define ANY_NUMBER SIZE_MAX

typedef struct scalar {
    signature sql;
    duckdb_scalar_function_t run;
    bool takes_seed;
    bool takes_rate; /* after any seed. It is declared a DOUBLE, so that DuckDB casts it. */
} scalar;

typedef struct aggregate {
    signature sql;
    duckdb_aggregate_update_t take;
    duckdb_aggregate_finalize_t give;
} aggregate;

static const scalar scalars[] = {
    {{"tornado_hash_of", DUCKDB_TYPE_ANY, 1, ANY_NUMBER, DUCKDB_TYPE_UBIGINT}, .run = sql_hash},
    {{"tornado_hash", DUCKDB_TYPE_ANY, 2, ANY_NUMBER, DUCKDB_TYPE_UBIGINT},
     .run = sql_hash,
     .takes_seed = true},
    {{"tornado_partition_of", DUCKDB_TYPE_ANY, 2, ANY_NUMBER, DUCKDB_TYPE_UINTEGER},
     .run = sql_partition},
    {{"tornado_partition", DUCKDB_TYPE_ANY, 3, ANY_NUMBER, DUCKDB_TYPE_UINTEGER},
     .run = sql_partition,
     .takes_seed = true},
    {{"tornado_sample_of", DUCKDB_TYPE_ANY, 2, ANY_NUMBER, DUCKDB_TYPE_BOOLEAN},
     .run = sql_sample,
     .takes_rate = true},
    {{"tornado_sample", DUCKDB_TYPE_ANY, 3, ANY_NUMBER, DUCKDB_TYPE_BOOLEAN},
     .run = sql_sample,
     .takes_seed = true,
     .takes_rate = true},
    {{"tornado_hll_estimate", DUCKDB_TYPE_BLOB, 1, 1, DUCKDB_TYPE_DOUBLE}, .run = sql_estimate},
};

static const aggregate aggregates[] = {
    {{"tornado_count_distinct", DUCKDB_TYPE_ANY, 1, 3, DUCKDB_TYPE_BIGINT},
     take_values,
     give_counts},
    {{"tornado_hll", DUCKDB_TYPE_ANY, 1, 3, DUCKDB_TYPE_BLOB}, take_values, give_sketches},
    {{"tornado_hll_merge", DUCKDB_TYPE_BLOB, 1, 1, DUCKDB_TYPE_BLOB}, take_sketches, give_sketches},
};

static function_info *create_info(const signature *sql, shared *common) {
    function_info *info = malloc(sizeof *info);
    if (info != NULL) {
        *info = (function_info){.name = sql->name, .common = common};
        add_owner(common);
    }
    return info;
}

static void destroy_info(void *info) {
    drop_owner(((function_info *)info)->common);
    free(info);
}

static bool register_scalar(duckdb_connection connection, const scalar *entry, shared *common) {
    function_info *info = create_info(&entry->sql, common);
    if (info == NULL) {
        return false;
    }
    info->takes_seed = entry->takes_seed;
    duckdb_logical_type argument = duckdb_create_logical_type(entry->sql.argument);
    duckdb_logical_type result = duckdb_create_logical_type(entry->sql.result);
    duckdb_logical_type rate = duckdb_create_logical_type(DUCKDB_TYPE_DOUBLE);
    duckdb_scalar_function function = duckdb_create_scalar_function();
    duckdb_scalar_function_set_name(function, entry->sql.name);
    for (size_t i = 0; i < entry->sql.least; i++) {
        bool is_rate = entry->takes_rate && i == (entry->takes_seed ? 1 : 0);
        duckdb_scalar_function_add_parameter(function, is_rate ? rate : argument);
    }
    if (entry->sql.most == ANY_NUMBER) {
        duckdb_scalar_function_set_varargs(function, argument);
    }
    duckdb_scalar_function_set_return_type(function, result);
    duckdb_scalar_function_set_special_handling(function);
    duckdb_scalar_function_set_function(function, entry->run);
    duckdb_scalar_function_set_extra_info(function, info, destroy_info);
    bool ok = duckdb_register_scalar_function(connection, function) == DuckDBSuccess;
    duckdb_destroy_scalar_function(&function);
    duckdb_destroy_logical_type(&rate);
    duckdb_destroy_logical_type(&result);
    duckdb_destroy_logical_type(&argument);
    return ok;
}

static bool add_overload(duckdb_aggregate_function_set overloads, const aggregate *entry,
                         size_t argument_count, shared *common) {
    function_info *info = create_info(&entry->sql, common);
    if (info == NULL) {
        return false;
    }
    duckdb_logical_type argument = duckdb_create_logical_type(entry->sql.argument);
    duckdb_logical_type result = duckdb_create_logical_type(entry->sql.result);
    duckdb_aggregate_function function = duckdb_create_aggregate_function();
    duckdb_aggregate_function_set_name(function, entry->sql.name);
    for (size_t i = 0; i < argument_count; i++) {
        duckdb_aggregate_function_add_parameter(function, argument);
    }
    duckdb_aggregate_function_set_return_type(function, result);
    duckdb_aggregate_function_set_special_handling(function);
    duckdb_aggregate_function_set_functions(function, state_size, start_state, entry->take,
                                            combine_states, entry->give);
    duckdb_aggregate_function_set_destructor(function, destroy_states);
    duckdb_aggregate_function_set_extra_info(function, info, destroy_info);
    bool ok = duckdb_add_aggregate_function_to_set(overloads, function) == DuckDBSuccess;
    duckdb_destroy_aggregate_function(&function);
    duckdb_destroy_logical_type(&result);
    duckdb_destroy_logical_type(&argument);
    return ok;
}

static bool register_aggregate(duckdb_connection connection, const aggregate *entry,
                               shared *common) {
    duckdb_aggregate_function_set overloads = duckdb_create_aggregate_function_set(entry->sql.name);
    bool ok = true;
    for (size_t count = entry->sql.least; ok && count <= entry->sql.most; count++) {
        ok = add_overload(overloads, entry, count, common);
    }
    ok = ok && duckdb_register_aggregate_function_set(connection, overloads) == DuckDBSuccess;
    duckdb_destroy_aggregate_function_set(&overloads);
    return ok;
}

/* The macro below defines it without a prototype. */
DUCKDB_CAPI_ENTRY_VISIBILITY bool tornadohash_init_c_api(duckdb_extension_info info,
                                                         struct duckdb_extension_access *access);

DUCKDB_EXTENSION_ENTRYPOINT(duckdb_connection connection, duckdb_extension_info info,
                            struct duckdb_extension_access *access) {
    shared *common = create_shared(ask_host(connection));
    bool ok = common != NULL;
    for (size_t i = 0; ok && i < sizeof scalars / sizeof *scalars; i++) {
        ok = register_scalar(connection, &scalars[i], common);
    }
    for (size_t i = 0; ok && i < sizeof aggregates / sizeof *aggregates; i++) {
        ok = register_aggregate(connection, &aggregates[i], common);
    }
    if (common != NULL) {
        drop_owner(common);
    }
    if (!ok) {
        access->set_error(info, "tornadohash could not register its functions");
    }
    return ok;
}
