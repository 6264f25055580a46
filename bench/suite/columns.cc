// Flat columns of one engine vector: columns/CASE/KERNEL.
#include "columns.h"

namespace bench {
namespace {

const uint64_t *tenth_null() {
    static std::array<uint64_t, batch_keys / 64> valid{};
    for (size_t i = 0; i < batch_keys; i++) {
        valid[i / 64] |= uint64_t{random_at(~i) % 10 != 0} << i % 64;
    }
    return valid.data();
}

template <size_t Below>
const uint32_t *random_indices() {
    static std::array<uint32_t, batch_keys> indices;
    for (size_t i = 0; i < indices.size(); i++) {
        indices[i] = static_cast<uint32_t>(random_at(~i) % Below);
    }
    return indices.data();
}

// A random half of the rows in rising order, as a filter leaves them.
const uint32_t *half_of_the_rows() {
    static std::array<uint32_t, batch_keys / 2> rows;
    size_t chosen = 0;
    for (uint32_t row = 0; chosen < rows.size(); row++) {
        if (random_at(~uint64_t{row}) % (batch_keys - row) < rows.size() - chosen) {
            rows[chosen++] = row;
        }
    }
    return rows.data();
}

void add_selection(const std::string &name, const uint32_t *(*rows)(), size_t count) {
    auto make = [=] {
        tornado_column column = random_column(TORNADO_TYPE_INT64);
        column.selection = rows();
        return column;
    };
    add_column(name, make, count);
}

void add_numbers() {
    add_column("int64", [] { return random_column(TORNADO_TYPE_INT64); });
    add_column("int32", [] { return random_column(TORNADO_TYPE_INT32); });
    add_column("float64", [] { return random_column(TORNADO_TYPE_FLOAT64); });
    add_column("int64_nulls", [] {
        tornado_column column = random_column(TORNADO_TYPE_INT64);
        column.validity = tenth_null();
        return column;
    });
    add_selection("int64_half", half_of_the_rows, batch_keys / 2);
    add_selection("int64_selected", random_indices<batch_keys>, batch_keys);
}

void add_rows() {
    add_for_kernels("columns/rows4", batch_keys, [](const tornado_hasher *hasher) {
        uint64_t *hashes = output<uint64_t>(batch_keys);
        return [=, columns = random_row()] {
            require(
                tornado_hash_rows(hasher, columns.data(), row_width, batch_keys, hashes, nullptr));
        };
    });
}

void add_dictionary() {
    constexpr size_t distinct = 100;
    add_column("dictionary100", [] {
        static tornado_column values = Strings::of({1, 24}).column(TORNADO_TYPE_OFFSETS32, 0);
        values.length = distinct;
        tornado_column column =
            tornado_column_of(TORNADO_TYPE_UINT32, random_indices<distinct>(), batch_keys);
        column.encoding = TORNADO_DICTIONARY;
        column.dictionary = &values;
        return column;
    });
}

void add_partitions(uint32_t parts) {
    auto prepare = [=](const tornado_hasher *hasher) {
        uint32_t *partitions = output<uint32_t>(batch_keys);
        return [=, column = random_column(TORNADO_TYPE_INT64)] {
            require(
                tornado_partition_column(hasher, &column, batch_keys, parts, partitions, nullptr));
        };
    };
    add_for_kernels("columns/parts" + std::to_string(parts), batch_keys, prepare);
}

} // namespace

void add_column(const std::string &name, const std::function<tornado_column()> &make,
                size_t count) {
    add_for_kernels("columns/" + name, count, [=](const tornado_hasher *hasher) {
        uint64_t *hashes = output<uint64_t>(count);
        return [=, column = make()] {
            require(tornado_hash_column(hasher, &column, count, hashes, nullptr));
        };
    });
}

void add_strings(const StringCase &strings) {
    auto prepare = [=](const tornado_hasher *hasher) {
        auto hash = [=](const tornado_column &column, uint64_t *hashes) {
            require(tornado_hash_column(hasher, &column, batch_keys, hashes, nullptr));
        };
        return Strings::of(strings.sizes).in_turn(strings.type, hash);
    };
    add_for_kernels(std::string("columns/") + strings.name, batch_keys, prepare);
}

BENCH_CASES(columns) {
    add_numbers();
    add_rows();
    for (const StringCase &strings : string_cases) {
        add_strings(strings);
    }
    add_dictionary();
    add_partitions(256);
    add_partitions(1000);
}

} // namespace bench
