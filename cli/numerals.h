/* Writing numbers as text, eight digits at a time. Each returns the end of what it wrote. */
#ifndef CLI_NUMERALS_H
#define CLI_NUMERALS_H

#include "input/words.h"

/* Spreads the nibbles over the bytes of a word, and turns all eight into digits at once. */
static inline char *put_hex(char *at, uint32_t number) {
    uint64_t word = number;
    word = (word << 16 | word) & UINT64_C(0x0000ffff0000ffff);
    word = (word << 8 | word) & UINT64_C(0x00ff00ff00ff00ff);
    word = (word << 4 | word) & EACH_BYTE(0x0f);
    uint64_t letters = (word + EACH_BYTE(6)) >> 4 & EACH_BYTE(1);
    store_word(at, reverse_bytes(word + EACH_BYTE('0') + letters * ('a' - '0' - 10)));
    return at + 8;
}

/* The values of the eight digits of a number below 10^8, the first in the lowest byte. */
static inline uint64_t eight_digits(uint32_t number) {
    uint64_t word = number / 10000 | (uint64_t)(number % 10000) << 32;
    uint64_t hundreds = (word * 5243 >> 19) & UINT64_C(0x0000007f0000007f);
    word = hundreds | (word - hundreds * 100) << 16;
    uint64_t tens = (word * 103 >> 10) & UINT64_C(0x000f000f000f000f);
    return tens | (word - tens * 10) << 8;
}

/* Lengths of partition numbers are random, so this makes eight digits and shifts out the leading
 * zeros without a branch. It may overwrite the seven bytes after the number. */
static inline char *put_decimal(char *at, uint32_t number) {
    uint32_t top = number / 100000000, rest = number % 100000000;
    if (top != 0) {
        *at = (char)('0' + top / 10);
        at += top >= 10;
        *at++ = (char)('0' + top % 10);
    }
    uint64_t word = eight_digits(rest);
    uint64_t not_zero = (word + EACH_BYTE(0x7f)) & EACH_BYTE(0x80);
    unsigned zeros = top != 0 ? 0 : first_marked_byte(not_zero | UINT64_C(1) << 63);
    store_word(at, (word + EACH_BYTE('0')) >> 8 * zeros);
    return at + 8 - zeros;
}

static inline char *put_eight_digits(char *at, uint64_t number) {
    store_word(at, eight_digits((uint32_t)(number % 100000000)) + EACH_BYTE('0'));
    return at + 8;
}

static inline char *put_long_decimal(char *at, uint64_t number) {
    uint64_t high = number / 100000000;
    if (high == 0) {
        return put_decimal(at, (uint32_t)number);
    }
    if (high >= 100000000) {
        at = put_eight_digits(put_decimal(at, (uint32_t)(high / 100000000)), high);
    } else {
        at = put_decimal(at, (uint32_t)high);
    }
    return put_eight_digits(at, number);
}

#endif
