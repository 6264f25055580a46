/* Every line of the known answers but the plain keys, through columns, rows and partitions. */
#include "core/compiler.h"
#include "support/fixtures.h"
#include "support/vectors.h"

/* Enough rows for whole vectors and a tail in every kernel. */
enum { COPIES = 77, WIDEST = 70, LINES_WITHOUT_KEYS = 69 + 9 + 7 + 19 + 11 + 30 };

static const uint32_t same_element[COPIES] = {0};

static tornado_column repeated(tornado_type type, const void *value) {
    tornado_column column = tornado_column_of(type, value, 1);
    column.selection = same_element;
    return column;
}

static void expect_rows(const tornado_hasher *hasher, const vector_line *line,
                        const tornado_column *columns, size_t width) {
    uint64_t expected = parse_hex(line->fields[line->field_count - 1]);
    uint64_t hashes[COPIES];
    uint64_t words[COPIES] = {0};
    ck_assert_int_eq(tornado_hash_rows(hasher, columns, width, COPIES, hashes, NULL), TORNADO_OK);
    for (size_t index = width; index-- > 0;) {
        require(!tornado_add_to_rows(hasher, &columns[index], index, width, COPIES, words, NULL),
                "line %d: column %d was refused", line->number, (int)index);
    }
    ck_assert_int_eq(tornado_finish_rows(hasher, width, COPIES, words, NULL), TORNADO_OK);
    for (size_t i = 0; i < COPIES; i++) {
        require(hashes[i] == expected && words[i] == expected, "line %d", line->number);
    }
}

static tornado_bytes known_bytes(const char *length) {
    size_t size = (size_t)atol(length);
    uint8_t *bytes = must_allocate(size);
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (uint8_t)(size + 131 * i + (i >> 8));
    }
    return (tornado_bytes){bytes, size};
}

static void check_bytes(const tornado_hasher *hasher, const vector_line *line) {
    tornado_bytes bytes = known_bytes(line->fields[1]);
    ck_assert_uint_eq(tornado_hash_bytes(hasher, bytes.data, bytes.size),
                      parse_hex(line->fields[2]));
    const int32_t offsets[2] = {0, (int32_t)bytes.size};
    tornado_column layouts[3] = {repeated(TORNADO_TYPE_BYTES, &bytes),
                                 repeated(TORNADO_TYPE_FIXED_BYTES, bytes.data),
                                 repeated(TORNADO_TYPE_OFFSETS32, offsets)};
    layouts[1].width = bytes.size;
    layouts[2].data = bytes.data;
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        expect_rows(hasher, line, &layouts[i], 1);
    }
    free((void *)bytes.data);
}

static void check_wide(const tornado_hasher *hasher, const vector_line *line) {
    uint8_t written[32];
    uint8_t native[32];
    parse_hex_bytes(line->fields[1], written, sizeof written);
    for (size_t i = 0; i < 32; i++) {
        native[i] = written[TND_BIG_ENDIAN ? i : 31 - i];
    }
    tornado_column column = repeated(TORNADO_TYPE_INT256, native);
    expect_rows(hasher, line, &column, 1);
    bool is_unsigned = true;
    bool is_signed = true;
    for (size_t i = 0; i < 16; i++) {
        is_unsigned &= written[i] == 0;
        is_signed &= written[i] == (written[16] >> 7) * 0xff;
    }
    column = repeated(is_unsigned ? TORNADO_TYPE_UINT128 : TORNADO_TYPE_INT128,
                      native + 16 * TND_BIG_ENDIAN);
    if (is_unsigned || is_signed) {
        expect_rows(hasher, line, &column, 1);
    }
}

static void check_float(const tornado_hasher *hasher, const vector_line *line) {
    uint64_t copies[COPIES];
    for (size_t i = 0; i < COPIES; i++) {
        copies[i] = parse_hex(line->fields[1]);
    }
    double value;
    memcpy(&value, copies, sizeof value);
    ck_assert_uint_eq(tornado_hash_double(hasher, value), parse_hex(line->fields[2]));
    tornado_column column = tornado_column_of(TORNADO_TYPE_FLOAT64, copies, COPIES);
    expect_rows(hasher, line, &column, 1);
}

static void check_null(const tornado_hasher *hasher, const vector_line *line) {
    ck_assert_uint_eq(tornado_hash_null(hasher), parse_hex(line->fields[1]));
    tornado_column column = tornado_column_of(TORNADO_TYPE_NULL, NULL, COPIES);
    expect_rows(hasher, line, &column, 1);
}

static void check_partition(const tornado_hasher *hasher, const vector_line *line) {
    uint64_t key = parse_hex(line->fields[1]);
    uint32_t parts = (uint32_t)strtoul(line->fields[2], NULL, 10);
    uint32_t expected = (uint32_t)strtoul(line->fields[3], NULL, 10);
    ck_assert_uint_eq(tornado_partition(tornado_hash(hasher, key), parts), expected);
    tornado_column column = repeated(TORNADO_TYPE_UINT64, &key);
    uint32_t partitions[COPIES];
    ck_assert_int_eq(tornado_partition_column(hasher, &column, COPIES, parts, partitions, NULL),
                     TORNADO_OK);
    for (size_t i = 0; i < COPIES; i++) {
        require(partitions[i] == expected, "line %d", line->number);
    }
}

static void check_row(const tornado_hasher *hasher, const vector_line *line) {
    size_t width = (size_t)atoi(line->fields[1]);
    require(width <= WIDEST, "line %d is too wide", line->number);
    tornado_column columns[WIDEST];
    uint64_t keys[WIDEST];
    tornado_bytes strings[WIDEST] = {{0}};
    for (size_t j = 0; j < width; j++) {
        const char *value = line->fields[2 + j];
        if (value[0] == 'k') {
            keys[j] = parse_hex(value + 2);
            columns[j] = repeated(TORNADO_TYPE_UINT64, &keys[j]);
        } else if (value[0] == 'b') {
            strings[j] = known_bytes(value + 2);
            columns[j] = repeated(TORNADO_TYPE_BYTES, &strings[j]);
        } else {
            columns[j] = repeated(TORNADO_TYPE_NULL, NULL);
        }
    }
    expect_rows(hasher, line, columns, width);
    for (size_t j = 0; j < width; j++) {
        free((void *)strings[j].data);
    }
}

static bool check_value(const tornado_hasher *hasher, const vector_line *line) {
    static const struct {
        const char *kind;
        void (*check)(const tornado_hasher *, const vector_line *);
    } kinds[] = {{"bytes", check_bytes}, {"wide", check_wide},           {"float", check_float},
                 {"null", check_null},   {"partition", check_partition}, {"row", check_row}};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (strcmp(line->fields[0], kinds[i].kind) == 0) {
            kinds[i].check(hasher, line);
            return true;
        }
    }
    require(strcmp(line->fields[0], "key") == 0, "line %d is of an unknown kind", line->number);
    return false;
}

START_TEST(values_have_their_known_hashes) {
    enum { LINES_OF_THE_HUGE_FUNCTION = 4 };
    bool huge = is_huge_run();
    ck_assert_uint_eq(check_vectors(tornado_kernel_name((size_t)_i), huge, check_value),
                      LINES_WITHOUT_KEYS - (huge ? 0 : LINES_OF_THE_HUGE_FUNCTION));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, values_have_their_known_hashes, 0, (int)tornado_kernel_count());
}
