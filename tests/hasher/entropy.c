/* The system's generator is replaced at link time. */
#include <errno.h>
#include <sys/random.h>

#include "support/fixtures.h"

static int failures_left;
static int failure;

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
ssize_t getrandom(void *buffer, size_t size, unsigned flags) {
    (void)flags;
    if (failures_left > 0) {
        failures_left--;
        errno = failure;
        return -1;
    }
    memset(buffer, 0, size);
    *(uint8_t *)buffer = 42;
    return (ssize_t)size;
}

START_TEST(no_entropy_has_its_own_status) {
    failures_left = 1;
    failure = ENOSYS;
    tornado_hasher *hasher;
    ck_assert_int_eq(tornado_create_random(NULL, &hasher), TORNADO_NO_ENTROPY);
    ck_assert_ptr_null(hasher);
}
END_TEST

START_TEST(an_interrupted_request_is_repeated_and_gives_the_key) {
    failures_left = 2;
    failure = EINTR;
    tornado_hasher *hasher;
    ck_assert_int_eq(tornado_create_random(NULL, &hasher), TORNADO_OK);
    ck_assert_uint_eq(tornado_hash(hasher, 1), 0x3ce91802f25c0203); /* as for seed 42 */
    tornado_destroy(hasher);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, no_entropy_has_its_own_status);
    tcase_add_test(tests, an_interrupted_request_is_repeated_and_gives_the_key);
}
