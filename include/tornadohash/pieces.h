/* Hashing a string that is never whole in memory. */
#ifndef TORNADOHASH_PIECES_H
#define TORNADOHASH_PIECES_H

#include "hasher.h"

TORNADO_BEGIN_C

/* A string whose bytes come in pieces. The fields are private. It owns nothing, so it needs no
 * freeing, and a copy goes on independently. It borrows its hasher. */
typedef struct tornado_pieces {
    const tornado_hasher *hasher;
    uint64_t sum;
    uint64_t pending_size;
    uint64_t block_count;
    uint8_t pending[256];
} tornado_pieces;

/* Begins an empty string. */
TORNADO_API void tornado_pieces_start(tornado_pieces *pieces, const tornado_hasher *hasher);

/* Appends bytes. `data` may be NULL if `size` is 0. */
TORNADO_API void tornado_pieces_add(tornado_pieces *pieces, const void *data, size_t size);

/* What tornado_hash_bytes gives for all the bytes so far. More may be added afterwards. */
TORNADO_API uint64_t tornado_pieces_hash(const tornado_pieces *pieces);

TORNADO_END_C

#endif
