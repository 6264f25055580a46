// The library's table in a group-by.
#include "tornadohash/table.h"

#include <algorithm>

#include "group_by.h"

namespace {

using group_by::Grouped;
using group_by::Rows;

// The counts are an array beside the table, indexed by id. Their time and bytes are included.
Grouped group_by_table(const Rows &rows) {
    tornado_table *table = nullptr;
    bench::require(
        tornado_table_create(bench::hasher(bench::kernels()[0]), nullptr, &table, nullptr));
    std::vector<uint32_t, group_by::Allocator<uint32_t>> counts;
    uint32_t ids[bench::batch_keys];
    for (size_t first = 0; first < rows.size(); first += bench::batch_keys) {
        size_t count = std::min(rows.size() - first, bench::batch_keys);
        bench::require(tornado_table_insert(table, &rows[first], count, ids, nullptr));
        counts.reserve(tornado_table_capacity(table));
        counts.resize(tornado_table_size(table));
        for (size_t i = 0; i < count; i++) {
            counts[ids[i]]++;
        }
    }
    Grouped result = {counts.size(),
                      tornado_table_memory_size(table) + group_by::allocated_bytes()};
    tornado_table_destroy(table);
    return result;
}

} // namespace

BENCH_CASES(table) {
    group_by::add(bench::kernels()[0], group_by_table);
}
