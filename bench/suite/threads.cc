// Two threads on one hasher: threads/2/KERNEL. The clock runs from a common start until
// both have finished, so threads that take turns gain nothing.
#include <atomic>
#include <thread>

#include "suite.h"

namespace {

// A few milliseconds: on a shared host, two cores are seldom both undisturbed for longer.
constexpr size_t keys_per_thread = size_t{1} << 18;

enum class Stage { starting, ready, running, finished };

void wait_for(const std::atomic<Stage> &stage, Stage awaited) {
    while (stage != awaited) {
        std::this_thread::yield();
    }
}

struct Work {
    const tornado_hasher *hasher;
    const uint64_t *keys;
    size_t batches;

    void hash(size_t batch_count) const {
        // Half a page in, like bench::output, which the threads cannot share.
        constexpr size_t skipped = 256;
        alignas(4096) uint64_t hashes[skipped + bench::batch_keys];
        for (size_t i = 0; i < batch_count; i++) {
            tornado_hash64_u64(hasher, keys, bench::batch_keys, hashes + skipped);
        }
    }

    void on_two_threads() const {
        bench::pause_clock();
        std::atomic<Stage> stage = Stage::starting;
        std::thread other([&] {
            hash(1);
            stage = Stage::ready;
            wait_for(stage, Stage::running);
            hash(batches);
            stage = Stage::finished;
        });
        hash(1);
        wait_for(stage, Stage::ready);
        bench::resume_clock();
        stage = Stage::running;
        hash(batches);
        wait_for(stage, Stage::finished);
        bench::pause_clock();
        other.join();
        bench::resume_clock();
    }
};

} // namespace

BENCH_CASES(threads) {
    size_t batches = bench::scaled(keys_per_thread) / bench::batch_keys;
    auto prepare = [=](const tornado_hasher *hasher) {
        Work work{hasher, bench::random_keys<uint64_t>(bench::batch_keys), batches};
        return [=] { work.on_two_threads(); };
    };
    bench::add_for_kernels("threads/2", 2 * batches * bench::batch_keys, prepare);
}
