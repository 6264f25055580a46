/* Streams of bytes, and a way to look at a stream's first bytes without using them up. */
#ifndef CLI_SOURCE_H
#define CLI_SOURCE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* read returns the number of bytes that it stored: 0 at the end, -1 with errno for a failure. */
typedef struct byte_source {
    ptrdiff_t (*read)(void *context, void *buffer, size_t capacity);
    void *context;
} byte_source;

typedef struct peeker {
    byte_source source;
    bool ended;
    int read_error; /* an errno value, kept until the head has been read */
    size_t at, size;
    uint8_t head[512];
} peeker;

/* Waits until the head has `size` bytes. False if the stream is shorter. */
bool peek(peeker *start, size_t size);

/* The whole stream, head included. */
byte_source peeked_source(peeker *start);

#endif
