/* A suite with the fault that TEST_PLANTED names. The harness or a sanitizer must fail it. */
#include <limits.h>

#include "support/fixtures.h"

static bool is_planted(const char *fault) {
    const char *planted = getenv("TEST_PLANTED");
    return planted != NULL && strcmp(planted, fault) == 0;
}

/* Volatile, so that the compiler neither sees the faults nor removes them. */
static volatile int sink;
static uint8_t *volatile block;

START_TEST(one_thread_does_nothing_wrong) {
    ck_assert_int_eq(is_planted("assertion"), 0);
    require(!is_planted("requirement"), "planted");
    sink = INT_MAX;
    sink = sink + is_planted("overflow");
    block = must_allocate(8);
    sink = block[is_planted("overrun") ? 8 : 7];
    free(block);
    for (int i = 0; is_planted("leak") && i < 100; i++) {
        block = must_allocate(8);
    }
}
END_TEST

#ifndef TEST_WITHOUT_CHECK
#include <pthread.h>
#include <stdatomic.h>

/* TSan may miss two writes at the same instant. A relaxed flag parts them without ordering them. */
static atomic_bool is_written;
static volatile int64_t shared;

static void *write_sink(void *unused) {
    shared = 1;
    atomic_store_explicit(&is_written, true, memory_order_relaxed);
    return unused;
}

START_TEST(two_threads_do_not_race) {
    pthread_t thread;
    ck_assert_int_eq(pthread_create(&thread, NULL, write_sink, NULL), 0);
    while (!atomic_load_explicit(&is_written, memory_order_relaxed)) {
    }
    if (is_planted("race")) {
        shared = 2;
    }
    ck_assert_int_eq(pthread_join(thread, NULL), 0);
}
END_TEST
#endif

void add_tests(TCase *tests) {
    if (is_planted("no_tests")) {
        return;
    }
    tcase_add_test(tests, one_thread_does_nothing_wrong);
#ifndef TEST_WITHOUT_CHECK
    tcase_add_test(tests, two_threads_do_not_race);
#endif
}
