// The costlier parameters, by the batch and by a loop of tornado_hash on the same hasher:
// family/PARAMETERS/batch/KERNEL and family/PARAMETERS/loop/KERNEL.
#include "suite.h"

namespace {

// Large tables have to miss the cache as they would on real data, so calls walk through this many
// keys, and none takes those of a recent one.
constexpr size_t walked_keys = size_t{1} << 23;

const uint64_t *next_keys(const uint64_t *keys, size_t count) {
    static size_t start = 0;
    if (start + count > bench::scaled(walked_keys)) {
        start = 0;
    }
    start += count;
    return keys + start - count;
}

void hash_one_by_one(const tornado_hasher *hasher, const uint64_t *keys, size_t count,
                     uint64_t *hashes) {
    for (size_t i = 0; i < count; i++) {
        hashes[i] = tornado_hash(hasher, keys[i]);
    }
}

bench::Body walk(decltype(&tornado_hash64_u64) hash, const tornado_hasher *hasher, size_t count) {
    const uint64_t *keys = bench::random_keys<uint64_t>(bench::scaled(walked_keys));
    uint64_t *hashes = bench::output<uint64_t>(count);
    bool fresh = count > bench::batch_keys;
    return [=] { hash(hasher, fresh ? next_keys(keys, count) : keys, count, hashes); };
}

void add_member(const std::string &name, bench::Parameters parameters, size_t count) {
    auto batch = [=](const tornado_hasher *hasher) {
        return walk(tornado_hash64_u64, hasher, count);
    };
    bench::add_for_kernels("family/" + name + "/batch", count, batch, parameters);
    std::string kernel = bench::kernels().front();
    bench::add("family/" + name + "/loop/" + kernel, count,
               [=] { return walk(hash_one_by_one, bench::hasher(kernel, parameters), count); });
}

} // namespace

BENCH_CASES(family) {
    add_member("derived16", {8, 16, 0}, bench::batch_keys);
    // These tables fit a last-level cache, and the warm-up needs this many keys to bring them in.
    add_member("char_bits16", {16, 4, 0}, bench::scaled(1 << 17));
    add_member("mix_bits24", {8, 4, 24}, 1 << 14);
}
