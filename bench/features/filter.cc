// A Bloom filter on a column of int64, beside hashing it alone: filter/WHAT/CAPACITY/KERNEL.
// No loop branches on a filter's bits, so its time does not depend on how full it is.
#include "filter.h"

#include <memory>

#include "tornadohash/filter.h"

namespace {

using filter_cases::in_vectors;

template <typename Call>
void add_case(const std::string &what, size_t capacity, Call call) {
    auto prepare = [=](const tornado_hasher *hasher) {
        tornado_filter *made = nullptr;
        bench::require(tornado_filter_create(hasher, bench::scaled(capacity), filter_cases::rate,
                                             nullptr, &made, nullptr));
        std::shared_ptr<tornado_filter> filter(made, tornado_filter_destroy);
        void *output = bench::output<uint64_t>(bench::batch_keys);
        return in_vectors(capacity, [=](const uint64_t *keys, size_t count) {
            tornado_column column = tornado_column_of(TORNADO_TYPE_INT64, keys, count);
            bench::require(call(filter.get(), hasher, &column, output));
        });
    };
    bench::add_for_kernels(filter_cases::name(what, capacity), filter_cases::probes(capacity),
                           prepare, {}, filter_cases::cost(capacity));
}

tornado_status hash(tornado_filter * /*unused*/, const tornado_hasher *hasher,
                    const tornado_column *column, void *output) {
    return tornado_hash_column(hasher, column, column->length, static_cast<uint64_t *>(output),
                               nullptr);
}

tornado_status mask(tornado_filter *filter, const tornado_hasher *hasher,
                    const tornado_column *column, void *output) {
    return tornado_filter_contains_column(filter, hasher, column, column->length,
                                          static_cast<uint8_t *>(output), nullptr);
}

tornado_status select_rows(tornado_filter *filter, const tornado_hasher *hasher,
                           const tornado_column *column, void *output) {
    size_t selected = 0;
    return tornado_filter_select_column(filter, hasher, column, column->length,
                                        static_cast<uint32_t *>(output), &selected, nullptr);
}

tornado_status update(tornado_filter *filter, const tornado_hasher *hasher,
                      const tornado_column *column, void * /*unused*/) {
    return tornado_filter_update_column(filter, hasher, column, column->length, nullptr);
}

} // namespace

BENCH_CASES(filter) {
    add_case("hash", filter_cases::capacities[0], hash);
    for (size_t capacity : filter_cases::capacities) {
        add_case("mask", capacity, mask);
    }
    add_case("select", filter_cases::capacities[0], select_rows);
    add_case("update", filter_cases::capacities[0], update);
    add_case("update", filter_cases::capacities[3], update);
}
