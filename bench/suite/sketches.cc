// Updating a sketch beside hashing the same keys alone: structures/WHAT/KERNEL.
#include <algorithm>
#include <memory>

#include "suite.h"
#include "tornadohash/hll.h"
#include "tornadohash/similarity.h"

namespace {

// Enough that a sketch's cells fill, change often at first, and then settle.
constexpr size_t sketched_keys = 1 << 20;

// Times `take` over all the keys, a vector at a time, after `reset`. The first vector may repeat.
template <typename Reset, typename Take>
auto in_vectors(size_t count, Reset reset, Take take, bool repeats = false) {
    const uint64_t *keys = bench::keys(bench::Pattern::random, count);
    return [=] {
        reset();
        for (size_t first = 0; first < count; first += bench::batch_keys) {
            take(keys + (repeats ? 0 : first), std::min(count - first, bench::batch_keys));
        }
    };
}

// Each call starts from an empty sketch, so every key is new to it unless the keys repeat.
template <typename Sketch, auto create, auto destroy, auto clear, auto update>
void add_sketch(const std::string &name, const std::string &kernel, uint32_t parameter,
                bool repeats = false) {
    size_t count = bench::scaled(sketched_keys);
    bench::add("structures/" + name + "/" + kernel, count, [=] {
        const tornado_hasher *hasher = bench::hasher(kernel);
        Sketch *made = nullptr;
        bench::require(create(hasher, parameter, nullptr, &made, nullptr));
        std::shared_ptr<Sketch> sketch(made, destroy);
        return in_vectors(
            count, [=] { clear(sketch.get()); },
            [=](const uint64_t *keys, size_t size) {
                bench::require(update(sketch.get(), hasher, keys, size, nullptr));
            },
            repeats);
    });
}

} // namespace

BENCH_CASES(sketches) {
    std::string kernel = bench::kernels()[0];
    size_t count = bench::scaled(sketched_keys);
    bench::add("structures/hash-only/" + kernel, count, [=] {
        const tornado_hasher *hasher = bench::hasher(kernel);
        auto *hashes = bench::output<uint64_t>(bench::batch_keys);
        return in_vectors(
            count, [] {},
            [=](const uint64_t *keys, size_t size) {
                tornado_hash64_u64(hasher, keys, size, hashes);
            });
    });
    add_sketch<tornado_hll, tornado_hll_create, tornado_hll_destroy, tornado_hll_clear,
               tornado_hll_update_u64>("hll-update", kernel, TORNADO_HLL_DEFAULT_PRECISION);
    add_sketch<tornado_hll, tornado_hll_create, tornado_hll_destroy, tornado_hll_clear,
               tornado_hll_update_u64>("hll-update-few", kernel, TORNADO_HLL_DEFAULT_PRECISION,
                                       true);
    // The random keys stand in for hashes: this is what an update adds to any kernel's time.
    add_sketch<tornado_hll, tornado_hll_create, tornado_hll_destroy, tornado_hll_clear,
               tornado_hll_update_hashes>("hll-update-hashes", kernel,
                                          TORNADO_HLL_DEFAULT_PRECISION);
    add_sketch<tornado_similarity, tornado_similarity_create, tornado_similarity_destroy,
               tornado_similarity_clear, tornado_similarity_update_u64>(
        "similarity-update", kernel, TORNADO_SIMILARITY_DEFAULT_BINS);
}
