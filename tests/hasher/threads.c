/* Run under ThreadSanitizer too. */
#include <pthread.h>

#include "support/fixtures.h"

enum { THREADS = 4, ROUNDS = 20, KEYS = 1500 };

typedef struct worker {
    const tornado_hasher *shared;
    size_t number, mismatches;
} worker;

static void *make_and_share(void *argument) {
    worker *self = argument;
    for (size_t round = 0; round < ROUNDS; round++) {
        uint64_t keys[KEYS];
        uint64_t hashes[KEYS];
        fill_random(keys, sizeof keys, self->number * ROUNDS + round);
        const char *kernel = tornado_kernel_name((self->number + round) % tornado_kernel_count());
        tornado_hasher *own = make_hasher(7, DEFAULT_PARAMETERS, kernel);
        tornado_hash64_u64(own, keys, KEYS, hashes);
        tornado_hash64_u64(self->shared, keys, KEYS, keys);
        self->mismatches += memcmp(keys, hashes, sizeof keys) != 0;
        tornado_destroy(own);
    }
    return NULL;
}

START_TEST(threads_make_their_own_hashers_and_share_one) {
    tornado_hasher *shared = make_hasher(7, DEFAULT_PARAMETERS, tornado_kernel_name((size_t)_i));
    pthread_t threads[THREADS];
    worker workers[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        workers[i] = (worker){shared, i, 0};
        ck_assert_int_eq(pthread_create(&threads[i], NULL, make_and_share, &workers[i]), 0);
    }
    for (size_t i = 0; i < THREADS; i++) {
        ck_assert_int_eq(pthread_join(threads[i], NULL), 0);
        ck_assert_uint_eq(workers[i].mismatches, 0);
    }
    tornado_destroy(shared);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, threads_make_their_own_hashers_and_share_one, 0,
                        (int)tornado_kernel_count());
}
