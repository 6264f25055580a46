#include "numbers.h"

#include <inttypes.h>

#include "tornadohash/hll.h"
#include "types.h"

const parameter hash_seed_parameter = {"seed", 0, UINT64_MAX,
                                       "; tornado_hash_of(value, ...) takes no seed"};
const parameter partition_seed_parameter = {
    "seed", 0, UINT64_MAX, "; tornado_partition_of(parts, value, ...) takes no seed"};
const parameter sample_seed_parameter = {"seed", 0, UINT64_MAX,
                                         "; tornado_sample_of(rate, value, ...) takes no seed"};
const parameter sketch_seed_parameter = {"seed", 0, UINT64_MAX, HOW_TO_COUNT_ROWS};
const parameter parts_parameter = {"parts", 1, UINT32_MAX, ""};
const parameter precision_parameter = {"precision", TORNADO_HLL_MIN_PRECISION,
                                       TORNADO_HLL_MAX_PRECISION, HOW_TO_COUNT_ROWS};

typedef struct integers {
    const unsigned char *data;
    size_t size; /* of each; 0 if the type is no integer */
    bool is_signed;
} integers;

static integers integers_of(duckdb_type type) {
    static const struct {
        duckdb_type with_sign, without;
    } by_size[] = {{DUCKDB_TYPE_TINYINT, DUCKDB_TYPE_UTINYINT},
                   {DUCKDB_TYPE_SMALLINT, DUCKDB_TYPE_USMALLINT},
                   {DUCKDB_TYPE_INTEGER, DUCKDB_TYPE_UINTEGER},
                   {DUCKDB_TYPE_BIGINT, DUCKDB_TYPE_UBIGINT},
                   {DUCKDB_TYPE_HUGEINT, DUCKDB_TYPE_UHUGEINT}};
    for (size_t i = 0; i < sizeof by_size / sizeof *by_size; i++) {
        if (type == by_size[i].with_sign || type == by_size[i].without) {
            return (integers){NULL, (size_t)1 << i, type == by_size[i].with_sign};
        }
    }
    return (integers){0};
}

/* The bits of an element, extended with zeros. */
static duckdb_uhugeint bits_at(const integers *column, size_t row) {
    const void *at = column->data + row * column->size;
    switch (column->size) {
    case 1:
        return (duckdb_uhugeint){.lower = *(const uint8_t *)at};
    case 2:
        return (duckdb_uhugeint){.lower = *(const uint16_t *)at};
    case 4:
        return (duckdb_uhugeint){.lower = *(const uint32_t *)at};
    case 8:
        return (duckdb_uhugeint){.lower = *(const uint64_t *)at};
    default:
        return *(const duckdb_uhugeint *)at;
    }
}

#define RANGE_MESSAGE "%s must be a whole number from %" PRIu64 " to %" PRIu64 ", not "

static bool read_number(sql_call *call, const integers *column, size_t row, const parameter *wanted,
                        uint64_t *number) {
    duckdb_uhugeint bits = bits_at(column, row);
    uint64_t sign = column->size == 16 ? bits.upper >> 63 : bits.lower >> (8 * column->size - 1);
    bool is_negative = column->is_signed && sign != 0;
    if (is_negative || bits.upper != 0) {
        return FAIL(call, RANGE_MESSAGE "%s%s", wanted->name, wanted->least, wanted->most,
                    is_negative ? "a negative one" : "a larger one", wanted->advice);
    }
    if (bits.lower < wanted->least || bits.lower > wanted->most) {
        return FAIL(call, RANGE_MESSAGE "%" PRIu64 "%s", wanted->name, wanted->least, wanted->most,
                    bits.lower, wanted->advice);
    }
    *number = bits.lower;
    return true;
}

bool read_numbers(sql_call *call, duckdb_data_chunk chunk, size_t argument, const parameter *wanted,
                  numbers *given) {
    size_t count = (size_t)duckdb_data_chunk_get_size(chunk);
    duckdb_vector vector = duckdb_data_chunk_get_vector(chunk, argument);
    duckdb_type type = type_of(vector);
    bool is_untyped_null = type == DUCKDB_TYPE_SQLNULL;
    integers column = integers_of(is_untyped_null ? DUCKDB_TYPE_INTEGER : type);
    if (column.size == 0) {
        return FAIL(call, "%s must be of an integer type, not %s%s", wanted->name, type_name(type),
                    wanted->advice);
    }
    column.data = duckdb_vector_get_data(vector);
    const uint64_t *validity = validity_if_needed(vector, count);
    *given = (numbers){.validity = validity};

    if (validity == NULL && all_equal(column.data, count, column.size)) {
        return read_number(call, &column, 0, wanted, &given->constant);
    }
    uint64_t *varying = scratch(call, count, sizeof *varying);
    given->varying = varying;
    for (size_t row = 0; varying != NULL && row < count; row++) {
        varying[row] = wanted->least;
        if (is_present(validity, row) && !read_number(call, &column, row, wanted, &varying[row])) {
            return false;
        }
    }
    return varying != NULL;
}
