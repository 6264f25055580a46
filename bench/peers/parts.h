// What the peers' source files and their checks share.
#ifndef BENCH_PEERS_PARTS_H
#define BENCH_PEERS_PARTS_H

#include "peers.h"

namespace peers {

__extension__ using uint128 = unsigned __int128;
using WordPair = uint64_t __attribute__((vector_size(16)));

constexpr uint128 mersenne89 = (uint128{1} << 89) - 1;

// Drawn at start-up, so that no compiler can fold them into the code.
struct alignas(64) Secrets {
    uint64_t table64[8][256];
    uint32_t table32[4][256];
    WordPair table128[8][256];
    uint128 multiplier, addend;
    uint128 coefficients[3]; // of x^0, x^1 and x^2; below mersenne89
    uint64_t seed;
    unsigned char sip_key[16];
};
extern const Secrets secrets;

// The Loop that applies `hash` to each key. Static, since its callers' flags differ. Flattened,
// since gcc 12 otherwise leaves the end of XXH3 as a call.
template <auto hash, typename Word>
[[gnu::flatten]] static void each(const Word *__restrict keys, size_t count,
                                  Word *__restrict hashes) {
    for (size_t i = 0; i < count; i++) {
        hashes[i] = static_cast<Word>(hash(keys[i]));
    }
}

std::vector<Peer> libraries();
std::vector<Peer> tabulations();

// arithmetic.cc, once for each set of flags.
namespace scalar {
std::vector<Peer> arithmetic();
}
namespace vector {
std::vector<Peer> arithmetic();
}
namespace vector512 {
std::vector<Peer> arithmetic();
}

} // namespace peers

#endif
