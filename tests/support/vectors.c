#include "vectors.h"

#include "fixtures.h"

uint64_t parse_hex(const char *digits) {
    return strtoull(digits, NULL, 16);
}

void parse_hex_bytes(const char *digits, uint8_t *bytes, size_t size) {
    require(strlen(digits) == 2 * size, "\"%s\" has the wrong length", digits);
    for (size_t i = 0; i < size; i++) {
        const char pair[3] = {digits[2 * i], digits[2 * i + 1], 0};
        bytes[i] = (uint8_t)parse_hex(pair);
    }
}

/* NULL for a function that is left out. */
static tornado_hasher *make_function(const vector_line *line, const char *kernel, bool huge) {
    require(line->field_count == 6, "line %d is malformed", line->number);
    parameters chosen = {(uint32_t)atoi(line->fields[2]), (uint32_t)atoi(line->fields[3]),
                         (uint32_t)atoi(line->fields[4])};
    tornado_options options = options_of(chosen, kernel);
    uint64_t size = 0;
    ck_assert_int_eq(tornado_stream_size(&options, &size), TORNADO_OK);
    ck_assert_uint_eq(size, strtoull(line->fields[5], NULL, 10));
    if (size >> 28 != 0 && !huge) {
        printf("%s: the 512 MiB function is left to the run with TORNADO_TEST_HUGE\n", kernel);
        fflush(stdout);
        return NULL;
    }
    if (strlen(line->fields[1]) <= 16) {
        return make_hasher(parse_hex(line->fields[1]), chosen, kernel);
    }
    uint8_t key[32];
    parse_hex_bytes(line->fields[1], key, sizeof key);
    tornado_hasher *hasher;
    ck_assert_int_eq(tornado_create_keyed(key, &options, &hasher), TORNADO_OK);
    return hasher;
}

static void split_fields(char *text, vector_line *line) {
    line->field_count = 0;
    for (char *field = strtok(text, " \r"); field != NULL; field = strtok(NULL, " \r")) {
        require(line->field_count < COUNT_OF(line->fields), "line %d is too long", line->number);
        line->fields[line->field_count++] = field;
    }
}

size_t check_vector_file(const char *name, const char *kernel, bool huge, vector_check *check) {
    size_t size;
    char *text = (char *)read_test_data(name, &size);
    tornado_hasher *hasher = NULL;
    vector_line line = {0};
    size_t taken = 0;
    for (char *start = text, *end; (end = strchr(start, '\n')) != NULL; start = end + 1) {
        *end = 0;
        line.number++;
        split_fields(start, &line);
        if (line.field_count == 0 || start[0] == '#') {
            continue;
        }
        if (strcmp(line.fields[0], "function") == 0) {
            tornado_destroy(hasher);
            hasher = make_function(&line, kernel, huge);
        } else if (hasher != NULL) {
            taken += check(hasher, &line);
        }
    }
    tornado_destroy(hasher);
    free(text);
    return taken;
}

size_t check_vectors(const char *kernel, bool huge, vector_check *check) {
    return check_vector_file("vectors.txt", kernel, huge, check);
}
