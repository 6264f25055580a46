// Making and destroying a hasher, and the bytes that it takes: create/PARAMETERS/KERNEL.
#include "suite.h"

namespace {

void add_create(const std::string &name, const std::string &kernel, bench::Parameters parameters,
                bench::Cost cost) {
    auto prepare = [=] {
        tornado_options options = bench::options(kernel, parameters);
        uint64_t bytes = 0;
        bench::require(tornado_memory_size(&options, &bytes));
        return [=] {
            tornado_options chosen = bench::options(kernel, parameters);
            tornado_hasher *hasher = nullptr;
            bench::require(tornado_create(1, &chosen, &hasher));
            tornado_destroy(hasher);
            bench::report_bytes(static_cast<double>(bytes));
        };
    };
    bench::add("create/" + name + "/" + kernel, 1, prepare, cost);
}

} // namespace

BENCH_CASES(create) {
    for (const std::string &kernel : bench::kernels()) {
        add_create("default", kernel, {}, bench::Cost::light);
    }
    std::string best = bench::kernels().front();
    add_create("derived16", best, {8, 16, 0}, bench::Cost::light);
    add_create("char_bits16", best, {16, 4, 0}, bench::Cost::medium);
    add_create("mix_bits24", best, {8, 4, 24}, bench::Cost::heavy);
}
