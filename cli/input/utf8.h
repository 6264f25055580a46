/* UTF-8: reading it, writing it, and showing untrusted text in a message. */
#ifndef CLI_UTF8_H
#define CLI_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { BYTE_ORDER_MARK = 0xfeff, UTF8_MAX_SIZE = 4 };

static inline bool is_character(uint32_t code) {
    return code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
}

/* Whether text hardly ever has this character. White space and the escape of colours do not count.
 */
static inline bool is_control(uint32_t code) {
    return code < ' ' && (code < '\t' || code > '\r') && code != 0x1b;
}

bool has_control_byte(const uint8_t *bytes, size_t size);

/* The size of the character that `size` > 0 bytes start with, or 0 if they are not UTF-8. */
size_t utf8_decode(const uint8_t *bytes, size_t size, uint32_t *code);

/* Writes a character and returns its size. */
size_t utf8_encode(uint32_t code, uint8_t bytes[UTF8_MAX_SIZE]);

/* How many of the bytes, from the first, are UTF-8. */
size_t utf8_valid_size(const uint8_t *bytes, size_t size);

/* Copies text into the string `shown`, with escapes for what a terminal would obey, hide or
 * garble. What does not fit in `capacity` (16 or more) becomes "...". Returns `shown`. */
const char *show_safely(const void *bytes, size_t size, char *shown, size_t capacity);

/* The same, with an escape for every byte beyond ASCII. */
const char *show_as_ascii(const void *bytes, size_t size, char *shown, size_t capacity);

#endif
