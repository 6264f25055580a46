// One key at a time, each the hash of the one before: latency/dDERIVED/tornado_hash.
#include "suite.h"

BENCH_CASES(latency) {
    for (uint32_t derived : {0U, 4U, 7U}) {
        bench::add("latency/d" + std::to_string(derived) + "/tornado_hash", bench::batch_keys, [=] {
            const tornado_hasher *hasher = bench::hasher(bench::kernels().front(), {8, derived, 0});
            return [hasher, last = uint64_t{1}]() mutable {
                uint64_t key = last;
                for (size_t i = 0; i < bench::batch_keys; i++) {
                    key = tornado_hash(hasher, key);
                }
                last = key;
            };
        });
    }
}
