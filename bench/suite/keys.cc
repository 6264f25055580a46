// Batches of integer keys: keys/WIDTHS/PATTERN/dDERIVED/COUNT/KERNEL.
#include "keys.h"

namespace {

using bench::Pattern;

template <typename Key, typename Hash>
using Batch = void (*)(const tornado_hasher *, const Key *, size_t, Hash *);

template <typename Key, typename Hash, typename MakeKeys>
void add_batch(Batch<Key, Hash> batch, const std::string &pattern, MakeKeys make_keys,
               uint32_t derived, size_t nominal_count) {
    size_t count = bench::scaled(nominal_count), calls = bench::calls_for(count);
    std::string name = "keys/" + bench::widths<Key, Hash>() + "/" + pattern + "/d" +
                       std::to_string(derived) + "/" + std::to_string(nominal_count);
    auto prepare = [=](const tornado_hasher *hasher) {
        const Key *keys = make_keys(count);
        Hash *hashes = bench::output<Hash>(count);
        return [=] {
            for (size_t call = 0; call < calls; call++) {
                batch(hasher, keys, count, hashes);
            }
        };
    };
    bench::add_for_kernels(name, calls * count, prepare, {8, derived, 0},
                           bench::cost_of(nominal_count));
}

template <typename Key, typename Hash>
void add_random(Batch<Key, Hash> batch, uint32_t derived, size_t count) {
    add_batch(batch, "random", bench::random_keys<Key>, derived, count);
}

void add_pattern(const std::string &name, Pattern pattern) {
    auto make_keys = [=](size_t count) { return bench::keys(pattern, count); };
    add_batch(tornado_hash64_u64, name, make_keys, 4, bench::batch_keys);
}

} // namespace

BENCH_CASES(keys) {
    for (uint32_t derived : {0U, 4U, 7U}) {
        add_random(tornado_hash64_u64, derived, bench::batch_keys);
        add_random(tornado_hash32_u64, derived, bench::batch_keys);
        add_random(tornado_hash64_u32, derived, bench::batch_keys);
        add_random(tornado_hash32_u32, derived, bench::batch_keys);
    }
    add_pattern("sequential", Pattern::sequential);
    add_pattern("shuffled", Pattern::shuffled);
    add_pattern("timestamps", Pattern::timestamps);
    for (size_t count : bench::small_counts) {
        add_random(tornado_hash64_u64, 4, count);
    }
    for (size_t count : bench::large_counts) {
        add_random(tornado_hash64_u64, 4, count);
    }
}
