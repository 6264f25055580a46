/* The groups of flags that several commands share, and what they stand for. */
#ifndef CLI_SETTINGS_H
#define CLI_SETTINGS_H

#include <tornadohash/hasher.h>

#include "arguments.h"
#include "files.h"

#define PARAMETER_FLAGS (FLAG(DERIVED) | FLAG(CHAR_BITS) | FLAG(MIX_BITS))
#define HASHER_FLAGS (PARAMETER_FLAGS | FLAG(SEED) | FLAG(KERNEL))
#define CSV_FLAGS                                                                                  \
    (FLAG(SEPARATOR) | FLAG(HEADER) | FLAG(NO_HEADER) | FLAG(SPACES) | FLAG(EMPTY_ROWS) |          \
     FLAG(NULL) | FLAG(RAGGED))
#define TEXT_FLAGS                                                                                 \
    (FLAG(STRINGS) | FLAG(SKIP) | FLAG(ENCODING) | FLAG(DECIMAL) | FLAG(LINES) | FLAG(COLUMN) |    \
     CSV_FLAGS)
#define READING_FLAGS (TEXT_FLAGS | FLAG(BINARY) | FLAG(AS_IS) | FLAG(QUIET))

tornado_options options_from(const arguments *given);
tornado_hasher *hasher_from(const arguments *given);
reading reading_from(const arguments *given);

#endif
