#include "source.h"

#include <errno.h>
#include <string.h>

bool peek(peeker *start, size_t size) {
    while (start->size < size && !start->ended) {
        ptrdiff_t added = start->source.read(start->source.context, start->head + start->size,
                                             sizeof start->head - start->size);
        start->ended = added <= 0;
        start->read_error = added < 0 ? errno : 0;
        start->size += added < 0 ? 0 : (size_t)added;
    }
    return start->size >= size;
}

static ptrdiff_t read_peeked(void *context, void *buffer, size_t capacity) {
    peeker *start = context;
    size_t held = start->size - start->at, size = held < capacity ? held : capacity;
    if (size > 0) {
        memcpy(buffer, start->head + start->at, size);
        start->at += size;
        return (ptrdiff_t)size;
    }
    if (!start->ended) {
        return start->source.read(start->source.context, buffer, capacity);
    }
    errno = start->read_error;
    return start->read_error != 0 ? -1 : 0;
}

byte_source peeked_source(peeker *start) {
    return (byte_source){read_peeked, start};
}
