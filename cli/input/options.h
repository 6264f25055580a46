/* What the user has said about the input. A field that is 0 leaves the matter to the readers. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The command's limits: the bytes of UTF-8 that it holds of a line or a row, and a key's columns.
 */
enum { LONGEST_ROW = 8 << 20, MOST_COLUMNS = 256 };

typedef enum input_form {
    FORM_INTEGERS, /* text */
    FORM_STRINGS,
    FORM_U32, /* little-endian arrays */
    FORM_I32,
    FORM_U64,
    FORM_I64
} input_form;

typedef enum text_encoding {
    ENCODING_DETECT,
    ENCODING_UTF8,
    ENCODING_UTF16LE,
    ENCODING_UTF16BE,
    ENCODING_UTF32LE,
    ENCODING_UTF32BE,
    ENCODING_BYTES /* nothing is decoded, checked or dropped */
} text_encoding;

typedef enum decimal_mark { DECIMAL_UNKNOWN, DECIMAL_POINT, DECIMAL_COMMA } decimal_mark;
typedef enum header_rule { HEADER_DETECT, HEADER_FIRST, HEADER_NONE } header_rule;
typedef enum space_rule { SPACES_DETECT, SPACES_KEEP, SPACES_TRIM } space_rule;
typedef enum empty_row_rule { EMPTY_ROWS_DETECT, EMPTY_ROWS_NULL, EMPTY_ROWS_SKIP } empty_row_rule;

typedef struct csv_options {
    const char *const *columns; /* each as given to --column */
    size_t column_count;        /* 0 if the text is not CSV */
    uint8_t separator;
    header_rule header;
    space_rule spaces;
    empty_row_rule empty_rows;
    bool ragged;
    const char *null_text;
} csv_options;

/* Hears of what was read, but perhaps not as the user meant. `line` is 0 if none is at fault. */
typedef struct warning_sink {
    void (*warn)(void *context, uint64_t line, const char *text);
    void *context;
} warning_sink;

typedef struct input_options {
    input_form form;
    text_encoding encoding;
    decimal_mark decimal;
    uint64_t skip; /* lines */
    size_t longest_row;
    bool as_is;        /* no format is known by its first bytes */
    bool surely_lines; /* text that looks like CSV needs no warning */
    bool named_as_csv;
    bool as_set; /* the keys' order does not count, and nor does a NULL that is a whole key */
    csv_options csv;
    warning_sink warnings;
} input_options;

static inline bool is_text_form(input_form form) {
    return form == FORM_INTEGERS || form == FORM_STRINGS;
}

#endif
