#include "npy.h"

#include <string.h>

#include "span.h"

static const char *after_spaces(const char *at) {
    return at + strspn(at, " \t");
}

static bool is_quote(char letter) {
    return letter == '\'' || letter == '"';
}

/* Where the key's value starts, or "". */
static const char *value_of(const char *text, const char *key) {
    const char *at = strstr(text, key);
    if (at == NULL || !is_quote(at[strlen(key)])) {
        return "";
    }
    at = after_spaces(at + strlen(key) + 1);
    return *at == ':' ? after_spaces(at + 1) : "";
}

static bool refuse_damage(input_problem *problem, const char *key) {
    return set_problem(problem, 0, "the .npy header is damaged: its '%s' cannot be read", key);
}

static const char *kind_name(char kind) {
    static const char kinds[] = "fcUSOMm";
    static const char *const names[] = {"floats",         "complex numbers", "strings",  "strings",
                                        "Python objects", "datetimes",       "durations"};
    const char *found = kind != '\0' ? strchr(kinds, kind) : NULL;
    return found != NULL ? names[found - kinds] : "values";
}

static bool parse_type(const char *value, array_type *type, input_problem *problem) {
    static const char advice[] = "not integers: hash it with the Python binding";
    if (*value == '[') {
        return set_problem(problem, 0, "the .npy array holds records, %s", advice);
    }
    const char *end = is_quote(*value) ? strchr(value + 1, *value) : NULL;
    if (end == NULL || end - value < 3 || strchr("<>|", value[1]) == NULL) {
        return refuse_damage(problem, "descr");
    }
    char order = value[1], kind = value[2], digit = value[3];
    if (end - value != 4 || strchr("iub", kind) == NULL ||
        strchr(kind == 'b' || order == '|' ? "1" : "1248", digit) == NULL) {
        span name = span_between((const uint8_t *)value + 1, (const uint8_t *)end);
        return set_problem(problem, 0, "the .npy array holds %s of type '%s', %s", kind_name(kind),
                           excerpt_of(name).text, advice);
    }
    *type = (array_type){(size_t)(digit - '0'), kind == 'i', order == '>', kind == 'b'};
    return true;
}

/* Also counts the dimensions that are longer than 1. */
static bool parse_shape(const char *at, uint64_t *count, size_t *long_dimensions) {
    if (*at != '(') {
        return false;
    }
    *count = 1;
    for (at = after_spaces(at + 1); *at != ')'; at = after_spaces(at + (*at == ','))) {
        size_t digits = strspn(at, "0123456789");
        uint64_t length = 0;
        for (size_t i = 0; i < digits; i++) {
            length = length * 10 + (uint64_t)(at[i] - '0');
        }
        if (digits == 0 || digits > 19 || (length > 0 && *count > UINT64_MAX / length)) {
            return false;
        }
        *count *= length;
        *long_dimensions += length > 1;
        at = after_spaces(at + digits + (at[digits] == 'L')); /* as Python 2 wrote them */
        if (*at != ',' && *at != ')') {
            return false;
        }
    }
    return true;
}

bool parse_npy_header(const char *text, npy_header *header, input_problem *problem) {
    if (!parse_type(value_of(text, "descr"), &header->type, problem)) {
        return false;
    }
    const char *order = value_of(text, "fortran_order");
    bool is_fortran = strncmp(order, "True", 4) == 0;
    if (!is_fortran && strncmp(order, "False", 5) != 0) {
        return refuse_damage(problem, "fortran_order");
    }
    size_t long_dimensions = 0;
    if (!parse_shape(value_of(text, "shape"), &header->count, &long_dimensions)) {
        return refuse_damage(problem, "shape");
    }
    header->by_columns = is_fortran && long_dimensions > 1 && header->count > 0;
    return true;
}
