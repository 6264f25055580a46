#include "compact.h"

#include "kernels/common/specialize.h"
#include "records.h"

/* Each fed position waits for the one before, so a few keys go side by side. */
enum { SCALAR_GROUP = 4 };

TND_INLINE void hash_compact_keys(const tnd_function *function, const void *keys, size_t count,
                                  void *results, tnd_key_type key_type,
                                  tnd_result_type result_type) {
    size_t done = 0;
    for (; count - done >= SCALAR_GROUP; done += SCALAR_GROUP) {
        tnd_record states[SCALAR_GROUP];
        TND_UNROLL
        for (size_t i = 0; i < SCALAR_GROUP; i++) {
            uint64_t key = tnd_read_key(keys, done + i, key_type);
            states[i] = visit_plain_positions(function->compact, key, key_type);
        }
        visit_fed_positions(function, states, SCALAR_GROUP);
        TND_UNROLL
        for (size_t i = 0; i < SCALAR_GROUP; i++) {
            tnd_write_result(results, done + i, result_type, states[i].output);
        }
    }
    for (; done < count; done++) {
        uint64_t key = tnd_read_key(keys, done, key_type);
        tnd_write_result(results, done, result_type, hash_compact_key(function, key, key_type));
    }
}

#define SCALAR_LOOP(name, key_type, is_whole)                                                      \
    static void name(const tnd_function *function, const void *keys, size_t count, void *results,  \
                     tnd_key_type given_type, tnd_result_type result_type) {                       \
        (void)given_type;                                                                          \
        hash_compact_keys(function, keys, count, results, (tnd_key_type)(key_type),                \
                          (is_whole) ? TND_HASH64 : result_type);                                  \
    }
TND_SPECIALIZE(tnd_batch_loop, scalar_loops, 3, 2, SCALAR_LOOP);

void tnd_scalar_hash_compact(const tnd_function *function, const void *keys, size_t count,
                             void *results, tnd_key_type key_type, tnd_result_type result_type) {
    scalar_loops[key_type][result_type == TND_HASH64](function, keys, count, results, key_type,
                                                      result_type);
}
