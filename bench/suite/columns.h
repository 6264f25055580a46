// What the cases on columns share.
#ifndef BENCH_COLUMNS_H
#define BENCH_COLUMNS_H

#include "string_data.h"

namespace bench {

constexpr size_t row_width = 4;

// One vector of column `index` of a row; the columns follow each other.
inline const uint64_t *random_words(size_t index) {
    return random_keys<uint64_t>(row_width * batch_keys) + index * batch_keys;
}

inline tornado_column random_column(tornado_type type, size_t index = 0) {
    return tornado_column_of(type, random_words(index), batch_keys);
}

inline std::array<tornado_column, row_width> random_row() {
    std::array<tornado_column, row_width> columns{};
    for (size_t index = 0; index < row_width; index++) {
        columns[index] = random_column(TORNADO_TYPE_INT64, index);
    }
    return columns;
}

// Adds columns/NAME/KERNEL, which hashes `count` rows of a column. Its buffers must last.
void add_column(const std::string &name, const std::function<tornado_column()> &make,
                size_t count = batch_keys);

// The same for each vector of some strings in turn.
void add_strings(const StringCase &strings);

} // namespace bench

#endif
