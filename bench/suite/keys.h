// What the library's and the peers' cases on integer keys share.
#ifndef BENCH_KEYS_H
#define BENCH_KEYS_H

#include "suite.h"

namespace bench {

// The sizes in the chart of batch sizes. A kernel's tail costs most just below a power of two.
constexpr size_t small_counts[] = {1, 2, 4, 8, 15, 16, 31, 32, 63, 64, 127, 128, 256};
constexpr size_t large_counts[] = {20'000, 200'000, 2'000'000, most_keys};

template <typename Key, typename Hash>
std::string widths() {
    return "k" + std::to_string(8 * sizeof(Key)) + "h" + std::to_string(8 * sizeof(Hash));
}

// A body hashes a small batch this many times, so that calling the body counts for nothing.
constexpr size_t calls_for(size_t count) {
    return count < 256 ? 256 / count : 1;
}

constexpr Cost cost_of(size_t count) {
    return count == most_keys ? Cost::heavy : count > 1'000'000 ? Cost::medium : Cost::light;
}

} // namespace bench

#endif
