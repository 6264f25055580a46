/* Arrow arrays that are released or malformed. */
#include "arrays.h"
#include "refusal.h"

static const int32_t numbers[4] = {1, 2, 3, 4};

/* Through every Arrow call: alone, as the second of two arrays, and as a batch's second field. */
static void refuses(exported *input, tornado_status status, const char *cause) {
    const tornado_hasher *hasher = any_hasher();
    bool is_named = input->schema.release != NULL;
    const char *alone = is_named ? "column 0 \"key\": " : "column 0: ";
    const char *second = is_named ? "column 1 \"key\": " : "column 1: ";
    REFUSES(tornado_hash_arrow(hasher, &input->schema, &input->array, hashes, &error), status,
            alone, cause);
    REFUSES(tornado_partition_arrow(hasher, &input->schema, &input->array, 4, partitions, &error),
            status, alone, cause);
    exported first, batch;
    export_array(&first, "n", 4, 0, NULL);
    export_parent(&batch, "+s", 4, &first, input);
    REFUSES(tornado_hash_arrow(hasher, &batch.schema, &batch.array, hashes, &error), status, second,
            cause);
    const struct ArrowSchema *schemas[2] = {&first.schema, &input->schema};
    const struct ArrowArray *arrays[2] = {&first.array, &input->array};
    REFUSES(tornado_hash_arrow_rows(hasher, schemas, arrays, 2, hashes, &error), status, second,
            cause);
    REFUSES(tornado_partition_arrow_rows(hasher, schemas, arrays, 2, 4, partitions, &error), status,
            second, cause);
}

static void refuses_format(const char *format, const char *cause) {
    exported input;
    export_array(&input, format, 4, 2, numbers);
    refuses(&input, TORNADO_UNSUPPORTED_TYPE, cause);
}

START_TEST(malformed_formats_are_quoted) {
    static const char *const formats[] = {
        "",          "x",         "ii",      "v",      "ts",           "tsu",
        "tsx:",      "+",         "+rr",     "+w:",    "+w:-1",        "+us",
        "+us:,",     "+us:0,",    "+ud:128", "+ud:-1", "+ux:0",        "tix",
        "w",         "w:",        "w:-1",    "w:4x",   "w:2147483648", "w:99999999999999999999",
        "d:",        "d:9",       "d:9,",    "d:0,0",  "d:9,2,",       "d:9,2,16",
        "d:9,2,512", "d:9,2,32,1"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        char cause[64];
        snprintf(cause, sizeof cause, "malformed format \"%s\"", formats[i]);
        refuses_format(formats[i], cause);
    }
    refuses_format("\n\xff", "format \"??\"");
}
END_TEST

#define REFUSES_WITH(change, cause)                                                                \
    do {                                                                                           \
        exported input;                                                                            \
        export_array(&input, "i", 4, 2, numbers);                                                  \
        input.change;                                                                              \
        refuses(&input, TORNADO_BAD_COLUMN, cause);                                                \
    } while (0)

START_TEST(released_and_inconsistent_structs_are_named) {
    REFUSES_WITH(schema.release = NULL, "its schema has been released");
    REFUSES_WITH(array.release = NULL, "its array has been released");
    REFUSES_WITH(schema.format = NULL, "format is missing");
    REFUSES_WITH(array.length = -1, "length -1");
    REFUSES_WITH(array.offset = -1, "offset -1");
    REFUSES_WITH(array.null_count = -2, "null count -2");
    REFUSES_WITH(array.null_count = 1, "nulls but no validity buffer");
    REFUSES_WITH(array.n_buffers = 3, "it has 3 buffers, but its type has 2");
    REFUSES_WITH(schema.format = "u", "it has 2 buffers, but its type has 3");
    REFUSES_WITH(schema.format = "vu", "it has 2 buffers, but its type has 3");
    REFUSES_WITH(schema.format = "n", "it has 2 buffers, but its type has 0");
    REFUSES_WITH(array.buffers = NULL, "list of buffers is missing");
    REFUSES_WITH(buffers[1] = NULL, "values is missing");
    REFUSES_WITH(array.n_children = 1, "its schema has 0 children and its array 1, not 0");
    REFUSES_WITH(schema.format = "+r", "children and its array 0, not 2");
    REFUSES_WITH(array.dictionary = &input.array, "only one of its schema and its array");
}
END_TEST

START_TEST(impossible_sizes_are_refused) {
    exported input;
    export_array(&input, "i", 4, 2, numbers);
    input.array.offset = INT64_MAX;
    refuses(&input, TORNADO_TOO_LARGE, "address space");
    input.array.offset = PTRDIFF_MAX / 4;
    refuses(&input, TORNADO_TOO_LARGE, "address space");
    input.array.offset = 0;
    set_dictionary(&input, &input);
    refuses(&input, TORNADO_TOO_LARGE, "more than 8 columns deep");
}
END_TEST

START_TEST(falling_offsets_and_stray_views_are_named) {
    exported input;
    export_strings(&input, 4, (const int32_t[]){0, 1, 3, 2, 4}, "abcd");
    refuses(&input, TORNADO_BAD_COLUMN, "offsets fall or are negative: element 2 runs from 3 to 2");
    export_array(&input, "vu", 4, 3, (const int32_t[16]){[12] = 13});
    refuses(&input, TORNADO_BAD_COLUMN, "the view of element 3 lies outside");
}
END_TEST

START_TEST(faults_of_a_dictionary_are_named) {
    exported input, values;
    export_array(&input, "i", 4, 2, numbers);
    export_array(&values, "i", 4, 2, numbers);
    set_dictionary(&input, &values);
    refuses(&input, TORNADO_BAD_COLUMN, "dictionary index 4 is out of range for 4 values");
    values.schema.format = "+x";
    refuses(&input, TORNADO_UNSUPPORTED_TYPE, "in its dictionary, unknown or malformed");
    values.array.release = NULL;
    refuses(&input, TORNADO_BAD_COLUMN, "in its dictionary, its array has been released");
    input.schema.format = "f";
    refuses(&input, TORNADO_BAD_COLUMN, "indices must be integers");
}
END_TEST

START_TEST(faults_of_runs_are_named) {
    exported input, ends, values;
    export_array(&ends, "i", 4, 2, (const int32_t[]){1, 2, 2, 4});
    export_array(&values, "i", 4, 2, numbers);
    export_parent(&input, "+r", 4, &ends, &values);
    refuses(&input, TORNADO_BAD_COLUMN, "run ends do not rise at run 2");
    values.array.length = 3;
    refuses(&input, TORNADO_BAD_COLUMN, "more run ends than values");
    ends.array.length = 2;
    refuses(&input, TORNADO_BAD_COLUMN, "the last run ends at 2");
    values.array.n_buffers = 1;
    refuses(&input, TORNADO_BAD_COLUMN, "in its run values, it has 1 buffers");
    ends.array.length = 0;
    refuses(&input, TORNADO_BAD_COLUMN, "no runs");
    ends.schema.format = "f";
    refuses(&input, TORNADO_BAD_COLUMN, "run ends must be plain integers");
    input.child_arrays[0] = NULL;
    refuses(&input, TORNADO_BAD_COLUMN, "in its run ends, its array is missing");
    input.array.children = NULL;
    refuses(&input, TORNADO_BAD_COLUMN, "list of children is missing");
}
END_TEST

static void refuses_alone(const exported *input, tornado_status status, const char *who,
                          const char *cause) {
    REFUSES(tornado_hash_arrow(any_hasher(), &input->schema, &input->array, hashes, &error), status,
            who, cause);
}

START_TEST(faults_of_a_batch_are_named) {
    exported batch, field, inner;
    export_array(&field, "i", 4, 2, numbers);
    export_parent(&inner, "+s", 4, &field, NULL);
    export_parent(&batch, "+s", 4, &field, &inner);
    batch.array.offset = 1;
    refuses_alone(&batch, TORNADO_BAD_COLUMN, "column 0 \"key\": ", "length is 4, but 5 rows");
    batch.child_schemas[0] = NULL;
    refuses_alone(&batch, TORNADO_BAD_COLUMN, "column 0: ", "its schema is missing");
    batch.array.n_children = 1;
    refuses_alone(&batch, TORNADO_BAD_COLUMN, "", "its schema has 2 children and its array 1");
    batch.array.n_children = batch.schema.n_children = INT64_C(1) << 32;
    refuses_alone(&batch, TORNADO_TOO_LARGE, "", "more than 2^32 - 1 children");
    export_parent(&batch, "+s", 4, NULL, NULL);
    refuses_alone(&batch, TORNADO_BAD_ARGUMENT, "", "at least one column");
}
END_TEST

START_TEST(a_long_name_is_cut_between_characters_and_leaves_room_for_the_cause) {
    char name[301] = "";
    char who[100];
    for (size_t i = 0; i < 300; i += 3) {
        memcpy(name + i, "\xe2\x82\xac", 4);
    }
    snprintf(who, sizeof who, "column 0 \"%.63s\": ", name);
    exported input;
    export_array(&input, "+x", 4, 2, numbers);
    input.schema.name = name;
    refuses_alone(&input, TORNADO_UNSUPPORTED_TYPE, who, "malformed format");
}
END_TEST

START_TEST(bad_arguments_are_named) {
    const tornado_hasher *hasher = any_hasher();
    const tornado_status bad = TORNADO_BAD_ARGUMENT;
    exported four, three;
    export_array(&four, "i", 4, 2, numbers);
    export_array(&three, "i", 3, 2, numbers);
    const struct ArrowSchema *schemas[2] = {&four.schema, &three.schema};
    const struct ArrowArray *arrays[2] = {&four.array, &three.array};
    REFUSES(tornado_hash_arrow(NULL, *schemas, *arrays, hashes, &error), bad, "", "hasher");
    REFUSES(tornado_hash_arrow(hasher, NULL, *arrays, hashes, &error), bad, "", "schema");
    REFUSES(tornado_hash_arrow(hasher, *schemas, NULL, hashes, &error), bad, "", "array is NULL");
    REFUSES(tornado_hash_arrow(hasher, *schemas, *arrays, NULL, &error), bad, "", "output is NULL");
    REFUSES(tornado_partition_arrow(hasher, *schemas, *arrays, 0, partitions, &error), bad, "",
            "parts must");
    REFUSES(tornado_hash_arrow_rows(hasher, NULL, arrays, 2, hashes, &error), bad, "", "list");
    REFUSES(tornado_hash_arrow_rows(hasher, schemas, arrays, 0, hashes, &error), bad, "",
            "one column");
    REFUSES(tornado_hash_arrow_rows(hasher, schemas, arrays, 2, hashes, &error), TORNADO_BAD_COLUMN,
            "column 1 \"key\": ", "its length is 3, but that of column 0 is 4");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, malformed_formats_are_quoted);
    tcase_add_test(tests, released_and_inconsistent_structs_are_named);
    tcase_add_test(tests, impossible_sizes_are_refused);
    tcase_add_test(tests, falling_offsets_and_stray_views_are_named);
    tcase_add_test(tests, faults_of_a_dictionary_are_named);
    tcase_add_test(tests, faults_of_runs_are_named);
    tcase_add_test(tests, faults_of_a_batch_are_named);
    tcase_add_test(tests, a_long_name_is_cut_between_characters_and_leaves_room_for_the_cause);
    tcase_add_test(tests, bad_arguments_are_named);
}
