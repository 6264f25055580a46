/* Small nested columns, put together by hand. */
#ifndef TEST_PARENTS_H
#define TEST_PARENTS_H

#include <tornadohash.h>

static inline tornado_column parent_of(tornado_type type, const void *values, size_t length,
                                       const tornado_column *children, size_t width) {
    tornado_column parent = tornado_column_of(type, values, length);
    *(type == TORNADO_TYPE_STRUCT ? &parent.values : &parent.data) = children;
    parent.width = width;
    return parent;
}

static inline tornado_column dictionary_of(const uint8_t *indices, size_t length,
                                           const tornado_column *values) {
    tornado_column column = tornado_column_of(TORNADO_TYPE_UINT8, indices, length);
    column.encoding = TORNADO_DICTIONARY;
    column.dictionary = values;
    return column;
}

#endif
