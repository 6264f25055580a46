// The peers on the same columns as the library: columns/CASE/PEER.
#include "bench/peers/peers.h"
#include "columns.h"

namespace {

using bench::batch_keys;

void add_string_peer(const bench::StringCase &strings, const std::string &peer,
                     peers::StringLoop loop) {
    bench::add(std::string("columns/") + strings.name + "/" + peer, batch_keys,
               [=] { return bench::Strings::of(strings.sizes).in_turn(strings.type, loop); });
}

} // namespace

BENCH_CASES(peer_columns) {
    bench::add("columns/rows4/xxh3", batch_keys, [] {
        const uint64_t *words = bench::random_words(0);
        uint64_t *hashes = bench::output<uint64_t>(batch_keys);
        return [=] { peers::xxh3_rows(words, bench::row_width, batch_keys, hashes); };
    });
    for (const bench::StringCase &strings : bench::string_cases) {
        add_string_peer(strings, "xxh3", peers::xxh3_strings);
        if (strings.type == TORNADO_TYPE_OFFSETS32) {
            add_string_peer(strings, "xxh64", peers::xxh64_strings);
        }
    }
}
