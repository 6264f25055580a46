/* What the code needs to know of each type, and how to read one element. */
#ifndef TND_TYPES_H
#define TND_TYPES_H

#include "kernels/common/values.h"
#include "tornadohash/column.h"

#define TND_MAX_DEPTH 8 /* of a column and the dictionaries below it */

/* The layout of both kinds of view. */
enum {
    TND_VIEW_SIZE = 16,
    TND_VIEW_INLINE_AT = 4,
    TND_VIEW_INLINE_SIZE = 12,
    TND_VIEW_POINTER_AT = 8,
    TND_VIEW_BUFFER_AT = 8,
    TND_VIEW_OFFSET_AT = 12
};

static inline bool tnd_is_integer(tornado_type type) {
    return type >= TORNADO_TYPE_INT8 && type <= TORNADO_TYPE_UINT64;
}

static inline bool tnd_is_string(tornado_type type) {
    return type >= TORNADO_TYPE_FIXED_BYTES && type <= TORNADO_TYPE_BYTES;
}

/* The bytes of `values` that an element takes; 0 if it takes less than one. */
static inline size_t tnd_element_size(const tornado_column *column) {
    static const uint8_t sizes[TORNADO_TYPE_STRUCT + 1] = {[TORNADO_TYPE_BOOL_BYTE] = 1,
                                                           [TORNADO_TYPE_INT8] = 1,
                                                           [TORNADO_TYPE_INT16] = 2,
                                                           [TORNADO_TYPE_INT32] = 4,
                                                           [TORNADO_TYPE_INT64] = 8,
                                                           [TORNADO_TYPE_UINT8] = 1,
                                                           [TORNADO_TYPE_UINT16] = 2,
                                                           [TORNADO_TYPE_UINT32] = 4,
                                                           [TORNADO_TYPE_UINT64] = 8,
                                                           [TORNADO_TYPE_INT128] = 16,
                                                           [TORNADO_TYPE_UINT128] = 16,
                                                           [TORNADO_TYPE_INT256] = 32,
                                                           [TORNADO_TYPE_FLOAT16] = 2,
                                                           [TORNADO_TYPE_FLOAT32] = 4,
                                                           [TORNADO_TYPE_FLOAT64] = 8,
                                                           [TORNADO_TYPE_UUID_INT128] = 16,
                                                           [TORNADO_TYPE_OFFSETS32] = 4,
                                                           [TORNADO_TYPE_OFFSETS64] = 8,
                                                           [TORNADO_TYPE_BUFFER_VIEW] = 16,
                                                           [TORNADO_TYPE_POINTER_VIEW] = 16,
                                                           [TORNADO_TYPE_BYTES] =
                                                               sizeof(tornado_bytes)};
    return column->type == TORNADO_TYPE_FIXED_BYTES ? column->width : sizes[column->type];
}

/* Where element 0 lies. The column has elements, and they take whole bytes. */
static inline const uint8_t *tnd_elements(const tornado_column *column) {
    return (const uint8_t *)column->values + column->offset * tnd_element_size(column);
}

/* An array of columns steps by the size that its maker was compiled with. */
static inline const tornado_column *tnd_nth_column(const tornado_column *columns, size_t index) {
    return (const tornado_column *)(const void *)((const char *)columns + index * columns->size);
}

/* Reads a number of `size` bytes at any alignment, and widens it. */
TND_INLINE uint64_t tnd_number_at(const void *numbers, size_t index, size_t size, bool is_signed) {
    const uint8_t *at = (const uint8_t *)numbers + index * size;
    if (size == 1) {
        return is_signed ? (uint64_t)(int8_t)*at : *at;
    }
    if (size == 2) {
        uint16_t number;
        memcpy(&number, at, sizeof number);
        return is_signed ? (uint64_t)(int16_t)number : number;
    }
    if (size == 4) {
        uint32_t number;
        memcpy(&number, at, sizeof number);
        return is_signed ? (uint64_t)(int32_t)number : number;
    }
    return tnd_word_at(at, 0);
}

static inline bool tnd_is_signed(tornado_type type) {
    return type >= TORNADO_TYPE_INT8 && type <= TORNADO_TYPE_INT64;
}

/* Whether the bytes of the column's bitmaps run backwards within each word. */
static inline bool tnd_has_swapped_bitmaps(const tornado_column *column) {
    return TND_BIG_ENDIAN && (column->flags & TORNADO_IN_WORDS) != 0;
}

static inline uint64_t tnd_bit_at(const void *bitmap, size_t bit, bool swapped) {
    return (uint64_t)((const uint8_t *)bitmap)[bit / 8 ^ (swapped ? 7 : 0)] >> bit % 8 & 1;
}

/* Where `data` ends, for a column of offsets. */
static inline uint64_t tnd_last_offset(const tornado_column *column) {
    return tnd_number_at(tnd_elements(column), column->length, tnd_element_size(column), true);
}

static inline const uint8_t *tnd_pointer_at(const void *at) {
    const uint8_t *pointer;
    memcpy(&pointer, at, sizeof pointer);
    return pointer;
}

#endif
