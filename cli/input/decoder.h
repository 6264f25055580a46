/* Tells a text's encoding, and turns it into UTF-8. Byte-order marks come through as U+FEFF, and
 * UTF-8 comes through unchecked. */
#ifndef CLI_DECODER_H
#define CLI_DECODER_H

#include "options.h"
#include "source.h"

enum { DECODER_BLOCK = 64 << 10 };

typedef struct decoder {
    byte_source source;
    text_encoding encoding;
    bool trust_ascii_start; /* the reader refuses NULs, so it cannot misread UTF-16 as UTF-8 */
    bool seems_binary;      /* it is taken for wide text, but does not read as text */
    bool ended;
    int read_error;      /* an errno value, or 0 */
    const char *failure; /* why the bytes cannot be decoded, or NULL */
    size_t at, end;
    uint8_t raw[DECODER_BLOCK];
} decoder;

/* Returns the number of bytes that it stored, which is 0 at the end and after a failure. */
size_t decoder_read(decoder *from, uint8_t utf8[DECODER_BLOCK]);

#endif
