/* String views in plain C: the scalar kernel's loops, and the others' for what is left over. */
#ifndef TND_COMMON_VIEWS_H
#define TND_COMMON_VIEWS_H

#include "column_loops.h"

tnd_distant_view_loop tnd_plain_find_distant_views;
tnd_inline_view_loop tnd_plain_sign_inline_views;

/* The size is in the machine's byte order. */
static inline uint32_t tnd_size_of_view(const uint8_t *view) {
    uint32_t size;
    memcpy(&size, view, sizeof size);
    return size;
}

#endif
