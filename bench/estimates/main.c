/* Runs one batch between the marks of a trace. */
#include <stdio.h>
#include <stdlib.h>

#include "hasher/hasher.h"
#include "trace.h"

enum { MOST_KEYS = 2048 };

static TND_ALIGNED(64) uint64_t keys[MOST_KEYS];
static TND_ALIGNED(64) uint64_t results[MOST_KEYS];

static size_t number(const char *text) {
    return (size_t)strtoul(text, NULL, 10);
}

/* Random keys of `bits` bits. Those of 32 are held in 32, the others in 64. */
static void make_keys(size_t bits) {
    uint64_t state = 0x9e3779b97f4a7c15;
    for (size_t i = 0; i < MOST_KEYS; i++) {
        state = state * 6364136223846793005 + 1442695040888963407;
        keys[i] = (state ^ state >> 32) >> (bits == 32 ? 0 : 64 - bits);
    }
}

int main(int argc, char **argv) {
    if (argc != 6 || number(argv[2]) - 1 >= 64 || number(argv[5]) > MOST_KEYS) {
        fprintf(stderr, "usage: %s KERNEL|PEER KEY_BITS 64|32|8 DERIVED COUNT\n", argv[0]);
        return 2;
    }
    size_t key_bits = number(argv[2]);
    size_t result_bits = number(argv[3]);
    size_t count = number(argv[5]);
    tnd_key_type key_type = key_bits == 32 ? TND_KEY_U32 : TND_KEY_64;
    tnd_result_type result_type = result_bits == 64   ? TND_HASH64
                                  : result_bits == 32 ? TND_LOW32
                                                      : TND_TOP8;
    make_keys(key_bits);
#ifdef __x86_64__
    if (trace_peer(argv[1], tnd_key_size(key_type), keys, count, results)) {
        return 0;
    }
#endif
    tornado_options options = TORNADO_OPTIONS_INIT;
    options.kernel = argv[1];
    options.derived = (uint32_t)number(argv[4]);
    tornado_hasher *hasher;
    tornado_status status = tornado_create(1, &options, &hasher);
    if (status != TORNADO_OK) {
        fprintf(stderr, "%s: %s\n", argv[1], tornado_status_text(status));
        return 1;
    }
    trace_begin();
    tnd_hash_batch(hasher, keys, count, results, key_type, result_type);
    trace_end();
    tornado_destroy(hasher);
    return 0;
}
