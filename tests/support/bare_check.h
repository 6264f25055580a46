/* The part of Check's interface that the suites use, for targets that have no Check package.
 * A test runs as it is added, and the first failure ends the program. */
#ifndef TEST_BARE_CHECK_H
#define TEST_BARE_CHECK_H

#include <math.h>

typedef struct TCase {
    int passed;
} TCase;

_Noreturn void bare_fail(const char *file, int line, const char *format, ...);
void bare_run(TCase *tests, void (*test)(int), int first, int end);

#ifdef __GNUC__
#define START_TEST(name) static void name(int _i __attribute__((unused)))
#else
#define START_TEST(name) static void name(int _i)
#endif
#define END_TEST
#define tcase_add_test(tests, test) bare_run(tests, test, 0, 1)
#define tcase_add_loop_test(tests, test, first, end) bare_run(tests, test, first, end)

#define ck_abort_msg(...) bare_fail(__FILE__, __LINE__, __VA_ARGS__)
#define ck_assert_msg(condition, ...) ((condition) ? (void)0 : ck_abort_msg(__VA_ARGS__))
#define ck_assert(condition) ck_assert_msg(condition, "%s", #condition)
#define bare_compare(type, a, relation, b) ck_assert((type)(a)relation(type)(b))

#define ck_assert_int_eq(a, b) bare_compare(intmax_t, a, ==, b)
#define ck_assert_int_ne(a, b) bare_compare(intmax_t, a, !=, b)
#define ck_assert_int_lt(a, b) bare_compare(intmax_t, a, <, b)
#define ck_assert_int_le(a, b) bare_compare(intmax_t, a, <=, b)
#define ck_assert_int_gt(a, b) bare_compare(intmax_t, a, >, b)
#define ck_assert_int_ge(a, b) bare_compare(intmax_t, a, >=, b)
#define ck_assert_uint_eq(a, b) bare_compare(uintmax_t, a, ==, b)
#define ck_assert_uint_ne(a, b) bare_compare(uintmax_t, a, !=, b)
#define ck_assert_uint_lt(a, b) bare_compare(uintmax_t, a, <, b)
#define ck_assert_uint_le(a, b) bare_compare(uintmax_t, a, <=, b)
#define ck_assert_uint_gt(a, b) bare_compare(uintmax_t, a, >, b)
#define ck_assert_uint_ge(a, b) bare_compare(uintmax_t, a, >=, b)
#define ck_assert_double_eq(a, b) bare_compare(double, a, ==, b)
#define ck_assert_double_ne(a, b) bare_compare(double, a, !=, b)
#define ck_assert_double_lt(a, b) bare_compare(double, a, <, b)
#define ck_assert_double_le(a, b) bare_compare(double, a, <=, b)
#define ck_assert_double_gt(a, b) bare_compare(double, a, >, b)
#define ck_assert_double_ge(a, b) bare_compare(double, a, >=, b)
#define ck_assert_double_eq_tol(a, b, tolerance) ck_assert(fabs((a) - (b)) < (tolerance))
#define ck_assert_str_eq(a, b) ck_assert(strcmp(a, b) == 0)
#define ck_assert_str_ne(a, b) ck_assert(strcmp(a, b) != 0)
#define ck_assert_mem_eq(a, b, size) ck_assert(memcmp(a, b, size) == 0)
#define ck_assert_ptr_eq(a, b) bare_compare(const void *, a, ==, b)
#define ck_assert_ptr_null(pointer) ck_assert((pointer) == NULL)
#define ck_assert_ptr_nonnull(pointer) ck_assert((pointer) != NULL)

#endif
