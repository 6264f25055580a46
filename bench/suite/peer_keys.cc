// The peers on integer keys: peers/WIDTHS/COUNT/PEER and latency/PEER.
#include "bench/peers/peers.h"
#include "keys.h"

namespace {

template <typename Word>
void add_peer(const std::string &peer, peers::Loop<Word> loop, size_t nominal_count) {
    if (loop == nullptr) {
        return;
    }
    size_t count = bench::scaled(nominal_count), calls = bench::calls_for(count);
    auto prepare = [=] {
        const Word *keys = bench::random_keys<Word>(count);
        Word *hashes = bench::output<Word>(count);
        return [=] {
            for (size_t call = 0; call < calls; call++) {
                loop(keys, count, hashes);
            }
        };
    };
    std::string setting = bench::widths<Word, Word>() + "/" + std::to_string(nominal_count);
    bench::add("peers/" + setting + "/" + peer, calls * count, prepare,
               bench::cost_of(nominal_count));
}

// The chart of batch sizes draws these beside the kernels.
void add_every_size(const peers::Peer &peer) {
    for (size_t count : bench::small_counts) {
        add_peer(peer.name, peer.loop64, count);
    }
    for (size_t count : bench::large_counts) {
        add_peer(peer.name, peer.loop64, count);
    }
}

} // namespace

BENCH_CASES(peer_keys) {
    for (const peers::Peer &peer : peers::all()) {
        add_peer(peer.name, peer.loop64, bench::batch_keys);
        add_peer(peer.name, peer.loop32, bench::batch_keys);
        if (peer.name == "xxh3_scalar" || peer.name.rfind("xxh3_vector", 0) == 0) {
            add_every_size(peer);
        } else {
            add_peer(peer.name, peer.loop64, bench::most_keys);
        }
    }
    bench::add("latency/xxh3_scalar", bench::batch_keys, [] {
        return [key = uint64_t{1}]() mutable { key = peers::xxh3_chain(key, bench::batch_keys); };
    });
}
