// Two ways to be fully random on a whole set: a succinct function, and tornado-mix.
#include <memory>

#include "bench/suite/suite.h"

namespace {

constexpr double failure_probability = 1e-6;

bench::Body prepare_succinct(size_t count) {
    tornado_options options = TORNADO_OPTIONS_INIT;
    tornado_succinct_plan plan = TORNADO_SUCCINCT_PLAN_INIT;
    bench::require(tornado_plan_succinct(count, failure_probability, &options, &plan, nullptr));
    uint64_t bytes = 0;
    bench::require(tornado_succinct_memory_size(&options, &plan, &bytes, nullptr));
    tornado_succinct *made = nullptr;
    bench::require(tornado_succinct_create(1, &options, &plan, &made, nullptr));
    std::shared_ptr<tornado_succinct> succinct(made, tornado_succinct_destroy);
    const uint64_t *keys = bench::random_keys<uint64_t>(count);
    auto *hashes = bench::output<uint64_t>(count);
    return [=] {
        tornado_succinct_hash_u64(succinct.get(), keys, count, hashes);
        bench::report_bytes(static_cast<double>(bytes));
    };
}

bench::Body prepare_mix(size_t count) {
    tornado_options options = TORNADO_OPTIONS_INIT;
    bench::require(
        tornado_choose_options(static_cast<double>(count), failure_probability, &options, nullptr));
    uint64_t bytes = 0;
    bench::require(tornado_memory_size(&options, &bytes));
    tornado_hasher *made = nullptr;
    bench::require(tornado_create(1, &options, &made));
    std::shared_ptr<tornado_hasher> hasher(made, tornado_destroy);
    const uint64_t *keys = bench::random_keys<uint64_t>(count);
    auto *hashes = bench::output<uint64_t>(count);
    return [=] {
        tornado_hash64_u64(hasher.get(), keys, count, hashes);
        bench::report_bytes(static_cast<double>(bytes));
    };
}

void add_case(const std::string &way, bench::Body (*prepare)(size_t), size_t keys) {
    size_t count = bench::scaled(keys);
    bench::add(
        "succinct/" + way + "/" + std::to_string(keys) + "/" + bench::kernels()[0], count,
        [=] { return prepare(count); },
        keys <= 100'000     ? bench::Cost::light
        : keys <= 1'000'000 ? bench::Cost::medium
                            : bench::Cost::heavy);
}

} // namespace

BENCH_CASES(succinct) {
    for (size_t keys : {100'000U, 1'000'000U, 10'000'000U}) {
        add_case("cells", prepare_succinct, keys);
        add_case("mix", prepare_mix, keys);
    }
}
