/* A stretch of text that lies elsewhere. */
#ifndef CLI_SPAN_H
#define CLI_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct span {
    const uint8_t *start;
    size_t size;
} span;

static inline span span_between(const uint8_t *start, const uint8_t *end) {
    return (span){start, (size_t)(end - start)};
}

static inline bool is_digit(uint8_t byte) {
    return byte >= '0' && byte <= '9';
}

/* The size of the space that the bytes start with, or 0. Unicode's white space counts, and so do
 * the marks that take no room; line ends do not. */
size_t space_size(const uint8_t *bytes, size_t size);

span trim_spaces(span text);

/* Whether the text is `word`, which is lower-case ASCII, in any letter case. */
bool is_word(span text, const char *word);

/* Whether two texts differ in letter case at most. Beyond ASCII, LC_CTYPE knows the letters. */
bool equal_but_for_case(span first, span second);

/* Text for a message: shortened, and safe to print. */
typedef struct excerpt {
    char text[56];
} excerpt;

excerpt excerpt_of(span text);

#endif
