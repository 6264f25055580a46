#include "status.h"

#include <stdarg.h>
#include <stdio.h>

const char *tornado_status_text(tornado_status status) {
    switch (status) {
    case TORNADO_OK:
        return "success";
    case TORNADO_BAD_ARGUMENT:
        return "an argument is missing or out of range";
    case TORNADO_BAD_PARAMETERS:
        return "char_bits must be 8 or 16, derived 0 to 16, and mix_bits 0 or, with derived of 2 "
               "or more, char_bits to 28";
    case TORNADO_BAD_STREAM_SIZE:
        return "the stream does not have the size that the parameters need";
    case TORNADO_UNKNOWN_KERNEL:
        return "no kernel has this name";
    case TORNADO_UNSUPPORTED_KERNEL:
        return "this CPU cannot run the kernel";
    case TORNADO_NO_MEMORY:
        return "out of memory";
    case TORNADO_NO_ENTROPY:
        return "the system gave no random bytes";
    case TORNADO_DAMAGED:
        return "the saved bytes are truncated, damaged or of another kind";
    case TORNADO_UNSUPPORTED_VERSION:
        return "the input comes from a later release of tornadohash";
    case TORNADO_BUFFER_TOO_SMALL:
        return "the output buffer is too small";
    case TORNADO_TOO_LARGE:
        return "a size limit is exceeded";
    case TORNADO_UNSUPPORTED_TYPE:
        return "values of this type cannot be hashed";
    case TORNADO_BAD_COLUMN:
        return "the column is malformed";
    case TORNADO_MISMATCH:
        return "the hashers, sizes or types do not match";
    case TORNADO_NO_BOUND:
        return "the conditions of the theorem are not met";
    case TORNADO_PICKED_KEYS:
        return "the sketch's keys were picked by their own hashes: sketch them with another seed";
    }
    return "unknown status";
}

const char *tornado_version(void) {
    return TORNADO_VERSION;
}

void tnd_describe(tornado_error *error, const char *format, ...) {
    if (error == NULL) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}
