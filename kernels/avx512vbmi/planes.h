/* Where the planes lie. kernel.h draws them. Each record ends with slot TND_SLOTS - 1. */
#ifndef TND_AVX512VBMI_PLANES_H
#define TND_AVX512VBMI_PLANES_H

#include "kernel.h"

/* The longest record has 31 bytes: derived 16 with 4-byte mix fields. */
enum { TND_PLANE_SIZE = 256, TND_SLOTS = 32, TND_OUTPUT_SLOT = TND_SLOTS - 8 };

/* The slot of a position's field. */
static inline size_t tnd_field_slot(const tnd_layout *layout, size_t position) {
    return TND_SLOTS - layout->position[position].field_distance;
}

/* The planes start with those of position TND_NARROW_TOP for signed 32-bit keys, in which the upper
 * half of the values also turns the four upper characters from 0x00 to 0xff. */
static inline size_t tnd_signed_planes_end(const tnd_layout *layout) {
    return (size_t)layout->position[0].record_size * TND_PLANE_SIZE;
}

/* Each small position's planes follow, as long as its table in the stream. */
static inline size_t tnd_planes_end(const tnd_layout *layout, size_t position) {
    const tnd_position *at = &layout->position[position];
    return tnd_signed_planes_end(layout) + (size_t)at->table_offset - TND_KEY_SIZE +
           (size_t)at->record_size * TND_PLANE_SIZE;
}

/* Where a slot's plane starts, from the end of a position's planes. So too for a block's sums. */
static inline ptrdiff_t tnd_slot_offset(size_t slot) {
    return ((ptrdiff_t)slot - TND_SLOTS) * TND_PLANE_SIZE;
}

size_t tnd_planes_size(const tnd_layout *layout);
TND_AVX512 void tnd_build_planes(const tnd_function *function, void *tables);

#endif
