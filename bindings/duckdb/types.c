#include "types.h"

static const struct {
    const char *name;
    tornado_type storage;
} types[] = {
    [DUCKDB_TYPE_SQLNULL] = {"NULL", TORNADO_TYPE_NULL},
    [DUCKDB_TYPE_BOOLEAN] = {"BOOLEAN", TORNADO_TYPE_BOOL_BYTE},
    [DUCKDB_TYPE_TINYINT] = {"TINYINT", TORNADO_TYPE_INT8},
    [DUCKDB_TYPE_SMALLINT] = {"SMALLINT", TORNADO_TYPE_INT16},
    [DUCKDB_TYPE_INTEGER] = {"INTEGER", TORNADO_TYPE_INT32},
    [DUCKDB_TYPE_BIGINT] = {"BIGINT", TORNADO_TYPE_INT64},
    [DUCKDB_TYPE_HUGEINT] = {"HUGEINT", TORNADO_TYPE_INT128},
    [DUCKDB_TYPE_UTINYINT] = {"UTINYINT", TORNADO_TYPE_UINT8},
    [DUCKDB_TYPE_USMALLINT] = {"USMALLINT", TORNADO_TYPE_UINT16},
    [DUCKDB_TYPE_UINTEGER] = {"UINTEGER", TORNADO_TYPE_UINT32},
    [DUCKDB_TYPE_UBIGINT] = {"UBIGINT", TORNADO_TYPE_UINT64},
    [DUCKDB_TYPE_UHUGEINT] = {"UHUGEINT", TORNADO_TYPE_UINT128},
    [DUCKDB_TYPE_FLOAT] = {"FLOAT", TORNADO_TYPE_FLOAT32},
    [DUCKDB_TYPE_DOUBLE] = {"DOUBLE", TORNADO_TYPE_FLOAT64},
    [DUCKDB_TYPE_DATE] = {"DATE", TORNADO_TYPE_INT32},
    [DUCKDB_TYPE_TIME] = {"TIME", TORNADO_TYPE_INT64},
    [SQL_TIME_NS] = {"TIME_NS", TORNADO_TYPE_INT64},
    [DUCKDB_TYPE_TIMESTAMP] = {"TIMESTAMP", TORNADO_TYPE_INT64},
    [DUCKDB_TYPE_TIMESTAMP_S] = {"TIMESTAMP_S", TORNADO_TYPE_INT64},
    [DUCKDB_TYPE_TIMESTAMP_MS] = {"TIMESTAMP_MS", TORNADO_TYPE_INT64},
    [DUCKDB_TYPE_TIMESTAMP_NS] = {"TIMESTAMP_NS", TORNADO_TYPE_INT64},
    [DUCKDB_TYPE_TIMESTAMP_TZ] = {"TIMESTAMPTZ", TORNADO_TYPE_INT64},
    [SQL_TIMESTAMP_TZ_NS] = {"TIMESTAMPTZ_NS", TORNADO_TYPE_INT64},
    [DUCKDB_TYPE_UUID] = {"UUID", TORNADO_TYPE_UUID_INT128},
    [DUCKDB_TYPE_VARCHAR] = {"VARCHAR", TORNADO_TYPE_POINTER_VIEW},
    [DUCKDB_TYPE_BLOB] = {"BLOB", TORNADO_TYPE_POINTER_VIEW},
    [DUCKDB_TYPE_BIT] = {"BIT", TORNADO_TYPE_POINTER_VIEW},
    [SQL_GEOMETRY] = {"GEOMETRY", TORNADO_TYPE_POINTER_VIEW},
    [DUCKDB_TYPE_INTERVAL] = {"INTERVAL", TORNADO_TYPE_INTERVAL_MICROS},
    [DUCKDB_TYPE_LIST] = {"LIST", TORNADO_TYPE_LIST_ENTRY},
    [DUCKDB_TYPE_MAP] = {"MAP", TORNADO_TYPE_LIST_ENTRY},
    [DUCKDB_TYPE_ARRAY] = {"ARRAY", TORNADO_TYPE_FIXED_LIST},
    [DUCKDB_TYPE_STRUCT] = {"STRUCT", TORNADO_TYPE_STRUCT},
    [DUCKDB_TYPE_UNION] = {"UNION", TORNADO_TYPE_SPARSE_UNION},
    /* These two are stored as integers of the size that they need. */
    [DUCKDB_TYPE_DECIMAL] = {.name = "DECIMAL"},
    [DUCKDB_TYPE_ENUM] = {.name = "ENUM"},
    /* A time and an offset. Arrow gets the time alone, which different values share. */
    [DUCKDB_TYPE_TIME_TZ] = {.name = "TIMETZ"},
    /* Arrow gets its bytes, which would not hash like the same number in another type. */
    [SQL_BIGNUM] = {.name = "BIGNUM"},
    [SQL_VARIANT] = {.name = "VARIANT"},
};

static bool is_known(duckdb_type type) {
    return (size_t)type < sizeof types / sizeof *types && types[type].name != NULL;
}

duckdb_type type_of(duckdb_vector vector) {
    duckdb_logical_type logical = duckdb_vector_get_column_type(vector);
    duckdb_type type = duckdb_get_type_id(logical);
    duckdb_destroy_logical_type(&logical);
    return type;
}

const char *type_name(duckdb_type type) {
    return is_known(type) ? types[type].name : "an unknown type";
}

bool is_nested(duckdb_type type) {
    return type == DUCKDB_TYPE_LIST || type == DUCKDB_TYPE_MAP || type == DUCKDB_TYPE_ARRAY ||
           type == DUCKDB_TYPE_STRUCT || type == DUCKDB_TYPE_UNION;
}

tornado_type storage_of(duckdb_logical_type logical) {
    duckdb_type type = duckdb_get_type_id(logical);
    if (type == DUCKDB_TYPE_DECIMAL) {
        type = duckdb_decimal_internal_type(logical);
    } else if (type == DUCKDB_TYPE_ENUM) {
        type = duckdb_enum_internal_type(logical);
    }
    return is_known(type) ? types[type].storage : 0;
}
