// What the filter's cases share with their peers'.
#ifndef BENCH_FEATURES_FILTER_H
#define BENCH_FEATURES_FILTER_H

#include <algorithm>

#include "bench/suite/suite.h"

namespace filter_cases {

constexpr double rate = 0.01;

// The keys that a filter is made for. At this rate they take 13 KiB, 131 KiB, 1.3 MiB and 257 MiB.
constexpr size_t capacities[] = {10'000, 100'000, 1'000'000, 200'000'000};

inline bool is_beyond_cache(size_t capacity) {
    return capacity == capacities[3];
}

// Beyond the cache, there are so many that their blocks are gone from it by the next call.
inline size_t probes(size_t capacity) {
    return bench::scaled(is_beyond_cache(capacity) ? 1 << 22 : 1 << 17);
}

inline bench::Cost cost(size_t capacity) {
    return is_beyond_cache(capacity) ? bench::Cost::medium : bench::Cost::light;
}

inline std::string name(const std::string &what, size_t capacity) {
    return "filter/" + what + "/" + std::to_string(capacity);
}

// Calls `take` on random keys, a vector at a time.
template <typename Take>
bench::Body in_vectors(size_t capacity, Take take) {
    size_t count = probes(capacity);
    const uint64_t *keys = bench::keys(bench::Pattern::random, count);
    return [=] {
        for (size_t first = 0; first < count; first += bench::batch_keys) {
            take(keys + first, std::min(count - first, bench::batch_keys));
        }
    };
}

} // namespace filter_cases

#endif
