/* The bottom-k sketch's first look at its hashes, which turns nearly all of them away. */
#ifndef TND_SIEVE_H
#define TND_SIEVE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TND_MIX_SHORT = 25, TND_MIX_LONG = 47 };

/* The most hashes in one call. */
enum { TND_SIEVE_BATCH = 1024 };

static inline uint64_t tnd_rotate_hash(uint64_t hash, unsigned bits) {
    return hash << bits | hash >> (64 - bits);
}

static inline uint64_t tnd_sample_mix(uint64_t hash) {
    return hash ^ tnd_rotate_hash(hash, TND_MIX_SHORT) ^ tnd_rotate_hash(hash, TND_MIX_LONG);
}

/* A mix passes if either of its halves is at most the gate for that half. */
typedef struct tnd_gates {
    uint32_t high, low;
} tnd_gates;

/* Writes the mixes that pass, in order, and returns how many. `mixes` has room for `count`. */
typedef size_t tnd_sieve(tnd_gates gates, const uint64_t *hashes, size_t count, uint64_t *mixes);

size_t tnd_plain_sieve(tnd_gates gates, const uint64_t *hashes, size_t count, uint64_t *mixes);

#endif
