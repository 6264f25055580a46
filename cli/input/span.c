#include "span.h"

#include <ctype.h>
#include <string.h>
#include <wctype.h>

#include "utf8.h"

static bool is_wide_space(uint32_t code) {
    return code == 0x85 || code == 0xa0 || code == 0x1680 || (code >= 0x2000 && code <= 0x200b) ||
           code == 0x2028 || code == 0x2029 || code == 0x202f || code == 0x205f || code == 0x2060 ||
           code == 0x3000 || code == BYTE_ORDER_MARK;
}

size_t space_size(const uint8_t *bytes, size_t size) {
    if (size == 0 || *bytes < 0x80) {
        return size > 0 && (*bytes == ' ' || *bytes == '\t' || *bytes == '\v' || *bytes == '\f');
    }
    uint32_t code;
    size_t length = utf8_decode(bytes, size, &code);
    return length > 0 && is_wide_space(code) ? length : 0;
}

/* The size of the space that the text ends with, or 0. None takes more than three bytes. */
static size_t last_space_size(span text) {
    const uint8_t *end = text.start + text.size;
    size_t size = 1;
    while (size < 3 && size < text.size && (*(end - size) & 0xc0) == 0x80) {
        size++;
    }
    return text.size > 0 && space_size(end - size, size) == size ? size : 0;
}

span trim_spaces(span text) {
    for (size_t size; (size = space_size(text.start, text.size)) > 0;) {
        text.start += size;
        text.size -= size;
    }
    for (size_t size; (size = last_space_size(text)) > 0;) {
        text.size -= size;
    }
    return text;
}

bool is_word(span text, const char *word) {
    size_t same = 0;
    while (same < text.size && word[same] != '\0' && tolower(text.start[same]) == word[same]) {
        same++;
    }
    return same == text.size && word[same] == '\0';
}

typedef struct letters {
    span rest;
    bool owes_s;
} letters;

enum { SHARP_S = 0xdf, NOT_UTF8 = 0x110000, NO_LETTER = 0x120000 };

/* Going by way of the capital joins letters that share one, as the two Greek sigmas do. */
static uint32_t next_folded(letters *from) {
    if (from->owes_s || from->rest.size == 0) {
        uint32_t code = from->owes_s ? 's' : NO_LETTER;
        from->owes_s = false;
        return code;
    }
    uint32_t code;
    size_t length = utf8_decode(from->rest.start, from->rest.size, &code);
    if (length == 0) {
        code = NOT_UTF8 + *from->rest.start;
        length = 1;
    } else if (code <= 0xffff) { /* Windows has no wider wint_t */
        code = (uint32_t)towlower(towupper((wint_t)code));
    }
    from->rest = (span){from->rest.start + length, from->rest.size - length};
    from->owes_s = code == SHARP_S;
    return from->owes_s ? 's' : code;
}

bool equal_but_for_case(span first, span second) {
    letters one = {first, false}, other = {second, false};
    for (;;) {
        uint32_t code = next_folded(&one);
        if (code != next_folded(&other)) {
            return false;
        }
        if (code == NO_LETTER) {
            return true;
        }
    }
}

excerpt excerpt_of(span text) {
    excerpt shown;
    /* Whatever characters binary data happens to spell would only mislead. */
    bool is_binary = has_control_byte(text.start, text.size);
    (is_binary ? show_as_ascii : show_safely)(text.start, text.size, shown.text, sizeof shown.text);
    return shown;
}
