/* What an Arrow format string says of its buffers, read without the library's parser. */
#ifndef FUZZ_ARROW_LAYOUT_H
#define FUZZ_ARROW_LAYOUT_H

#include <ctype.h>

#include "sampling.h"

typedef enum kind {
    KEYLESS,
    NULLS,
    BITS,
    SIGNED,
    UNSIGNED,
    FLOAT,
    FIXED,
    OFFSETS,
    VIEWS,
    INTERVAL,
    STRUCT,
    RUNS,
    LIST,
    LIST_VIEW,
    FIXED_LIST,
    SPARSE_UNION,
    DENSE_UNION
} kind;

typedef struct layout {
    kind kind;
    size_t size; /* of an element */
} layout;

/* The first eight can index a dictionary, and the last nine are nested. */
enum { INDEX_FORMATS = 8, NESTED_FORMATS = 9, FIXED_LIST_WIDTH = 2, FIRST_UNION_CODE = 5 };

static const struct {
    const char *format;
    layout layout;
} known_formats[] = {{"c", {SIGNED, 1}},
                     {"s", {SIGNED, 2}},
                     {"i", {SIGNED, 4}},
                     {"l", {SIGNED, 8}},
                     {"C", {UNSIGNED, 1}},
                     {"S", {UNSIGNED, 2}},
                     {"I", {UNSIGNED, 4}},
                     {"L", {UNSIGNED, 8}},
                     {"n", {NULLS, 0}},
                     {"b", {BITS, 0}},
                     {"e", {FLOAT, 2}},
                     {"f", {FLOAT, 4}},
                     {"g", {FLOAT, 8}},
                     {"u", {OFFSETS, 4}},
                     {"z", {OFFSETS, 4}},
                     {"U", {OFFSETS, 8}},
                     {"Z", {OFFSETS, 8}},
                     {"vu", {VIEWS, 16}},
                     {"vz", {VIEWS, 16}},
                     {"+r", {RUNS, 0}},
                     {"tdD", {SIGNED, 4}},
                     {"tts", {SIGNED, 4}},
                     {"ttm", {SIGNED, 4}},
                     {"tdm", {SIGNED, 8}},
                     {"ttu", {SIGNED, 8}},
                     {"ttn", {SIGNED, 8}},
                     {"tDs", {SIGNED, 8}},
                     {"tDm", {SIGNED, 8}},
                     {"tDu", {SIGNED, 8}},
                     {"tDn", {SIGNED, 8}},
                     {"tsu:UTC", {SIGNED, 8}},
                     {"w:0", {FIXED, 0}},
                     {"w:19", {FIXED, 19}},
                     {"d:9,2,32", {SIGNED, 4}},
                     {"d:38,-2", {SIGNED, 16}},
                     {"d:76,0,256", {SIGNED, 32}},
                     {"_pli128", {SIGNED, 16}},
                     {"_plu128", {UNSIGNED, 16}},
                     {"tiM", {INTERVAL, 4}},
                     {"tiD", {INTERVAL, 8}},
                     {"tin", {INTERVAL, 16}},
                     {"+x", {KEYLESS, 0}},
                     {"+s", {STRUCT, 0}},
                     {"+l", {LIST, 4}},
                     {"+L", {LIST, 8}},
                     {"+m", {LIST, 4}},
                     {"+vl", {LIST_VIEW, 4}},
                     {"+vL", {LIST_VIEW, 8}},
                     {"+w:2", {FIXED_LIST, 0}},
                     {"+us:5,0", {SPARSE_UNION, 1}},
                     {"+ud:5,0", {DENSE_UNION, 1}}};

/* Reads up to three 32-bit numbers between commas. 0 if the text is anything else. */
static inline size_t read_numbers(const char *text, long long numbers[3]) {
    for (size_t i = 0; i < 3 && isdigit((unsigned char)text[*text == '-']); i++) {
        char *end;
        numbers[i] = strtoll(text, &end, 10);
        if (numbers[i] > INT32_MAX || numbers[i] < -INT32_MAX || (*end != ',' && *end != 0)) {
            break;
        }
        if (*end == 0) {
            return i + 1;
        }
        text = end + 1;
    }
    return 0;
}

static inline layout layout_of(const char *format) {
    for (size_t i = 0; i < COUNT_OF(known_formats); i++) {
        if (strcmp(format, known_formats[i].format) == 0) {
            return known_formats[i].layout;
        }
    }
    if (strlen(format) >= 4 && strncmp(format, "ts", 2) == 0 && strchr("smun", format[2]) != NULL &&
        format[3] == ':') {
        return (layout){SIGNED, 8};
    }
    long long numbers[3] = {0, 0, 128};
    if (strncmp(format, "w:", 2) == 0 && read_numbers(format + 2, numbers) == 1 && *numbers >= 0) {
        return (layout){FIXED, (size_t)*numbers};
    }
    if (strncmp(format, "d:", 2) == 0 && read_numbers(format + 2, numbers) >= 2 && *numbers > 0 &&
        (numbers[2] == 32 || numbers[2] == 64 || numbers[2] == 128 || numbers[2] == 256)) {
        return (layout){SIGNED, (size_t)numbers[2] / 8};
    }
    return (layout){KEYLESS, 0};
}

#endif
