#include "utf8.h"

#include <stdio.h>
#include <string.h>

#include "words.h"

size_t utf8_decode(const uint8_t *bytes, size_t size, uint32_t *code) {
    static const uint32_t least_code[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t lead = bytes[0];
    *code = lead;
    if (lead < 0x80) {
        return 1;
    }
    size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (lead < 0xc0 || lead > 0xf4 || length > size) {
        return 0;
    }
    *code &= 0x7fu >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80) {
            return 0;
        }
        *code = *code << 6 | (bytes[i] & 0x3fu);
    }
    return *code >= least_code[length] && is_character(*code) ? length : 0;
}

size_t utf8_encode(uint32_t code, uint8_t bytes[UTF8_MAX_SIZE]) {
    static const uint8_t lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--, code >>= 6) {
        bytes[i] = (uint8_t)(0x80 | (code & 0x3f));
    }
    bytes[0] = (uint8_t)(lead[length] | code);
    return length;
}

static bool continues(uint8_t byte) {
    return (byte & 0xc0) == 0x80;
}

size_t utf8_valid_size(const uint8_t *bytes, size_t size) {
    size_t at = 0;
    while (at < size) {
        const uint8_t *next = bytes + at;
        size_t left = size - at;
        uint32_t code;
        /* The first branches are short cuts for the leads that nearly all text has. */
        if (*next < 0x80) {
            at += left >= 8 && (load_word(next) & EACH_BYTE(0x80)) == 0 ? 8 : 1;
        } else if (*next >= 0xc2 && *next < 0xe0 && left >= 2 && continues(next[1])) {
            at += 2;
        } else if (*next > 0xe0 && *next < 0xed && left >= 3 && continues(next[1]) &&
                   continues(next[2])) {
            at += 3;
        } else {
            size_t length = utf8_decode(next, left, &code);
            if (length == 0) {
                break;
            }
            at += length;
        }
    }
    return at;
}

bool has_control_byte(const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        if (is_control(bytes[i])) {
            return true;
        }
    }
    return false;
}

/* Controls, odd spaces, and the marks that reorder text or take no room. */
static bool is_invisible(uint32_t code) {
    static const uint32_t ranges[][2] = {
        {0, 0x1f},        {0x7f, 0xa0},     {0xad, 0xad},     {0x61c, 0x61c},   {0x2000, 0x200f},
        {0x2028, 0x202f}, {0x205f, 0x206f}, {0xfeff, 0xfeff}, {0xfffe, 0xffff}, {0xe0000, 0xe007f},
    };
    for (size_t i = 0; i < sizeof ranges / sizeof ranges[0]; i++) {
        if (code >= ranges[i][0] && code <= ranges[i][1]) {
            return true;
        }
    }
    return false;
}

static const char *show(const void *bytes, size_t size, bool decodes, char *shown,
                        size_t capacity) {
    const uint8_t *from = bytes;
    size_t used = 0;
    shown[0] = '\0';
    for (size_t at = 0; at < size;) {
        char piece[16] = "";
        uint32_t code = 0;
        size_t length = decodes || from[at] < 0x80 ? utf8_decode(from + at, size - at, &code) : 0;
        if (length != 0 && !is_invisible(code)) {
            memcpy(piece, from + at, length);
        } else if (length > 1) {
            snprintf(piece, sizeof piece, "\\u{%lx}", (unsigned long)code);
        } else {
            snprintf(piece, sizeof piece, "\\x%02x", from[at]);
            length = 1;
        }
        if (used + strlen(piece) + sizeof "..." > capacity) {
            memcpy(shown + used, "...", sizeof "...");
            break;
        }
        used += (size_t)snprintf(shown + used, capacity - used, "%s", piece);
        at += length;
    }
    return shown;
}

const char *show_safely(const void *bytes, size_t size, char *shown, size_t capacity) {
    return show(bytes, size, true, shown, capacity);
}

const char *show_as_ascii(const void *bytes, size_t size, char *shown, size_t capacity) {
    return show(bytes, size, false, shown, capacity);
}
