// Samples and bottom-k updates, beside hashing the same keys alone: sampling/WHAT/COUNT/KERNEL.
#include <algorithm>
#include <memory>

#include "bench/suite/suite.h"

namespace {

using Take = std::function<void(const uint64_t *keys, size_t count)>;

// `start` makes what takes the vectors of one pass. With `repeats`, every vector is the first.
void add_passes(const std::string &what, size_t count, bool repeats,
                const std::function<Take(const tornado_hasher *)> &start) {
    std::string kernel = bench::kernels()[0];
    size_t scaled = bench::scaled(count);
    auto prepare = [=]() -> bench::Body {
        const tornado_hasher *hasher = bench::hasher(kernel);
        const uint64_t *keys = bench::keys(bench::Pattern::random, scaled);
        return [=] {
            Take take = start(hasher);
            for (size_t first = 0; first < scaled; first += bench::batch_keys) {
                take(keys + (repeats ? 0 : first), std::min(scaled - first, bench::batch_keys));
            }
        };
    };
    bench::add("sampling/" + what + "/" + std::to_string(count) + "/" + kernel, scaled, prepare,
               count > 1'000'000 ? bench::Cost::medium : bench::Cost::light);
}

Take hashing(const tornado_hasher *hasher) {
    return [=](const uint64_t *keys, size_t count) {
        tornado_hash64_u64(hasher, keys, count, bench::output<uint64_t>(count));
    };
}

Take masking(const tornado_hasher *hasher) {
    return [=](const uint64_t *keys, size_t count) {
        tornado_column column = tornado_column_of(TORNADO_TYPE_UINT64, keys, count);
        bench::require(tornado_sample_mask_column(hasher, &column, count, 0.1,
                                                  bench::output<uint8_t>(count), nullptr));
    };
}

Take selecting(const tornado_hasher *hasher) {
    return [=](const uint64_t *keys, size_t count) {
        tornado_column column = tornado_column_of(TORNADO_TYPE_UINT64, keys, count);
        size_t kept = 0;
        bench::require(tornado_sample_select_column(
            hasher, &column, count, 0.1, bench::output<uint32_t>(count), &kept, nullptr));
    };
}

Take sketching(const tornado_hasher *hasher) {
    tornado_sample *made = nullptr;
    bench::require(
        tornado_sample_create(hasher, TORNADO_SAMPLE_DEFAULT_SIZE, nullptr, &made, nullptr));
    std::shared_ptr<tornado_sample> sketch(made, tornado_sample_destroy);
    return [=](const uint64_t *keys, size_t count) {
        bench::require(tornado_sample_update_u64(sketch.get(), hasher, keys, count, nullptr));
    };
}

} // namespace

BENCH_CASES(sampling) {
    for (size_t count : {size_t{100'000}, size_t{1'000'000}, size_t{10'000'000}}) {
        add_passes("hash-only", count, false, hashing);
        add_passes("mask", count, false, masking);
        add_passes("select", count, false, selecting);
        add_passes("update", count, false, sketching);
        add_passes("update-repeats", count, true, sketching);
    }
}
