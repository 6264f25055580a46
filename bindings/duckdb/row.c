#include "row.h"

#include "labels.h"
#include "repeats.h"
#include "types.h"

/* DuckDB flattens a vector at every level before an extension sees it. */
typedef struct flat_vector {
    duckdb_vector handle;
    size_t count;
    size_t depth; /* the number of vectors that it stands in */
} flat_vector;

static bool read_column(sql_call *call, flat_vector vector, tornado_column *column);

/* Describes the children of a STRUCT or UNION from `first` on, and sets the column's width. */
static const tornado_column *read_members(sql_call *call, flat_vector parent,
                                          duckdb_logical_type logical, size_t first,
                                          tornado_column *column) {
    column->width = (size_t)duckdb_struct_type_child_count(logical) - first;
    tornado_column *members = scratch(call, column->width, sizeof *members);
    for (size_t i = 0; members != NULL && i < column->width; i++) {
        flat_vector member = {duckdb_struct_vector_get_child(parent.handle, first + i),
                              parent.count, parent.depth + 1};
        if (!read_column(call, member, &members[i])) {
            return NULL;
        }
    }
    return members;
}

static bool read_elements(sql_call *call, flat_vector elements, tornado_column *lists) {
    tornado_column *child = scratch(call, 1, sizeof *child);
    lists->data = child;
    return child != NULL && read_column(call, elements, child);
}

static bool read_nested(sql_call *call, flat_vector vector, duckdb_logical_type logical,
                        tornado_column *column) {
    if (vector.depth == TORNADO_MAX_NESTING) {
        return FAIL(call, "cannot hash a type that is nested more than %d deep (a MAP counts as 2)",
                    TORNADO_MAX_NESTING);
    }
    flat_vector elements = {.depth = vector.depth + 1};
    switch (column->type) {
    case TORNADO_TYPE_STRUCT:
        column->values = read_members(call, vector, logical, 0, column);
        return column->values != NULL;
    case TORNADO_TYPE_SPARSE_UNION: /* stored as a STRUCT of the tag and the members */
        column->values = duckdb_vector_get_data(duckdb_struct_vector_get_child(vector.handle, 0));
        column->data = read_members(call, vector, logical, 1, column);
        return column->data != NULL;
    case TORNADO_TYPE_FIXED_LIST:
        column->width = (size_t)duckdb_array_type_array_size(logical);
        elements.handle = duckdb_array_vector_get_child(vector.handle);
        elements.count = vector.count * column->width;
        return read_elements(call, elements, column);
    default: /* a LIST, or a MAP, which is a LIST of STRUCTs */
        column->values = duckdb_vector_get_data(vector.handle);
        column->flags |= duckdb_get_type_id(logical) == DUCKDB_TYPE_MAP ? TORNADO_MAP : 0;
        elements.handle = duckdb_list_vector_get_child(vector.handle);
        elements.count = (size_t)duckdb_list_vector_get_size(vector.handle);
        return read_elements(call, elements, column);
    }
}

static bool read_typed(sql_call *call, flat_vector vector, duckdb_logical_type logical,
                       tornado_column *column) {
    duckdb_type type = duckdb_get_type_id(logical);
    *column = tornado_column_of(storage_of(logical), NULL, vector.count);
    column->validity = validity_if_needed(vector.handle, vector.count);
    column->flags = TORNADO_IN_WORDS;
    if (column->type == 0) {
        return FAIL(call, "cannot hash %s, to which the hash format gives no key; cast it first",
                    type_name(type));
    }
    if (is_nested(type)) {
        return read_nested(call, vector, logical, column);
    }
    column->values = duckdb_vector_get_data(vector.handle);
    if (column->type == TORNADO_TYPE_POINTER_VIEW) {
        return fold_repeats(call, column);
    }
    return type != DUCKDB_TYPE_ENUM || decode_labels(call, logical, column);
}

static bool read_column(sql_call *call, flat_vector vector, tornado_column *column) {
    duckdb_logical_type logical = duckdb_vector_get_column_type(vector.handle);
    bool ok = read_typed(call, vector, logical, column);
    duckdb_destroy_logical_type(&logical);
    return ok;
}

bool read_rows(sql_call *call, duckdb_data_chunk chunk, size_t first, value_rows *rows) {
    rows->width = (size_t)duckdb_data_chunk_get_column_count(chunk) - first;
    rows->count = (size_t)duckdb_data_chunk_get_size(chunk);
    rows->columns = scratch(call, rows->width, sizeof *rows->columns);
    bool ok = rows->columns != NULL;
    for (size_t i = 0; ok && i < rows->width; i++) {
        flat_vector argument = {duckdb_data_chunk_get_vector(chunk, first + i), rows->count, 0};
        ok = read_column(call, argument, &rows->columns[i]);
    }
    return ok;
}
