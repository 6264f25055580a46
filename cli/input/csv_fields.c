#include "csv_fields.h"

#include <ctype.h>

size_t undouble_quotes(csv_field field, uint8_t *copy) {
    size_t size = 0;
    for (size_t i = 0; i < field.size; i++) {
        uint8_t byte = field.start[i];
        copy[size++] = byte;
        i += byte == '"' && field.has_doubled_quotes;
    }
    return size;
}

bool can_separate(uint8_t byte) {
    return byte != 0 && byte < 0x80 && !isalnum(byte) && byte != '"' && !is_line_end(byte);
}

uint8_t declared_separator(span line) {
    const uint8_t *at = line.start, *end = at + line.size;
    at += line.size >= 3 && memcmp(at, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    at += at < end && *at == '"';
    if (end - at < 5 || !is_word((span){at, 4}, "sep=") || !can_separate(at[4])) {
        return 0;
    }
    for (const uint8_t *rest = at + 5; rest < end; rest++) {
        if (*rest != at[4] && *rest != '"' && *rest != ' ') {
            return 0;
        }
    }
    return at[4];
}
