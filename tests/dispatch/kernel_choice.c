#include "dispatch/kernel_list.h"
#include "kernels/common/platform.h"
#include "support/fixtures.h"

static bool is_offered(const char *name) {
    for (size_t i = 0; i < tornado_kernel_count(); i++) {
        if (strcmp(tornado_kernel_name(i), name) == 0) {
            return true;
        }
    }
    return false;
}

START_TEST(a_kernel_is_given_only_if_it_is_offered) {
    size_t given = 0;
    for (size_t i = 0; i < listed_kernel_count(); i++) {
        const char *name = listed_kernel_name(i);
        tornado_options options = options_of(DEFAULT_PARAMETERS, name);
        tornado_hasher *hasher;
        tornado_status status = tornado_create(1, &options, &hasher);
        ck_assert_int_eq(status, is_offered(name) ? TORNADO_OK : TORNADO_UNSUPPORTED_KERNEL);
        if (status == TORNADO_OK) {
            ck_assert_str_eq(tornado_hasher_kernel(hasher), name);
            given++;
        }
        tornado_destroy(hasher);
    }
    ck_assert_uint_eq(given, tornado_kernel_count());
    ck_assert_ptr_null(tornado_kernel_name(given));
}
END_TEST

/* Runs under an emulated CPU name the kernel that they expect. */
START_TEST(the_default_is_the_fastest) {
    const char *expected = getenv("TEST_FASTEST_KERNEL");
    tornado_hasher *hasher = make_hasher(1, DEFAULT_PARAMETERS, NULL);
    const char *chosen = tornado_hasher_kernel(hasher);
    ck_assert_str_eq(chosen, expected ? expected : tornado_kernel_name(0));
    ck_assert(strcmp(chosen, "scalar") != 0 || tornado_kernel_count() == 1);
    tornado_destroy(hasher);
}
END_TEST

START_TEST(an_unknown_kernel_is_refused_with_the_choices) {
    tornado_options options = options_of(DEFAULT_PARAMETERS, "sse9");
    tornado_error error;
    ck_assert_int_eq(tornado_check_options(&options, &error), TORNADO_UNKNOWN_KERNEL);
    assert_contains(error.message, "'sse9'");
    assert_contains(error.message, "scalar");
}
END_TEST

START_TEST(x86_features_need_the_cpu_and_the_operating_system) {
    const tnd_x86_report all = {UINT32_MAX, UINT32_MAX, UINT32_MAX, 0xe7, 0, 0};
    ck_assert_uint_eq(tnd_x86_cpu(&all).features, TND_CPU_AVX2 | TND_CPU_AVX512VBMI);
    static const struct {
        tnd_x86_report missing;
        unsigned left;
    } cases[] = {{{.leaf1_ecx = 1U << 27}, 0},            /* OSXSAVE */
                 {{.leaf1_ecx = 1U << 28}, 0},            /* AVX */
                 {{.leaf7_ebx = 1U << 5}, 0},             /* AVX2 */
                 {{.leaf7_ebx = 1U << 8}, 0},             /* BMI2 */
                 {{.xcr0 = 0x04}, 0},                     /* ymm state */
                 {{.xcr0 = 0x20}, TND_CPU_AVX2},          /* mask state */
                 {{.xcr0 = 0x80}, TND_CPU_AVX2},          /* zmm16 to zmm31 */
                 {{.leaf7_ebx = 1U << 30}, TND_CPU_AVX2}, /* AVX-512 BW */
                 {{.leaf7_ecx = 1U << 1}, TND_CPU_AVX2}}; /* VBMI */
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        tnd_x86_report missing = cases[i].missing;
        tnd_x86_report report = {~missing.leaf1_ecx,
                                 ~missing.leaf7_ebx,
                                 ~missing.leaf7_ecx,
                                 all.xcr0 & ~missing.xcr0,
                                 0,
                                 0};
        ck_assert_uint_eq(tnd_x86_cpu(&report).features, cases[i].left);
    }
}
END_TEST

#if TND_X86_64
START_TEST(a_slow_kernel_gives_way_but_stays_on_offer) {
    static const struct {
        const char *vendor, *first, *second;
    } cases[] = {{"GenuineIntel", "avx512vbmi", "avx2"},
                 {"AuthenticAMD", "avx512vbmi", "avx2"},
                 {"CentaurHauls", "avx2", "avx512vbmi"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        tnd_x86_report report = {UINT32_MAX, UINT32_MAX, UINT32_MAX, 0xe7, 0, 0};
        memcpy(&report.leaf0_ebx, cases[i].vendor, sizeof report.leaf0_ebx);
        tnd_cpu cpu = tnd_x86_cpu(&report);
        ck_assert_str_eq(tnd_ranked_kernel(cpu, 0)->name, cases[i].first);
        ck_assert_str_eq(tnd_ranked_kernel(cpu, 1)->name, cases[i].second);
        ck_assert_str_eq(tnd_ranked_kernel(cpu, 2)->name, "scalar");
        ck_assert_ptr_null(tnd_ranked_kernel(cpu, 3));
    }
}
END_TEST
#endif

#if TND_X86_64 && defined(__GNUC__) && !defined(_WIN32) && defined(__OPTIMIZE__)
#include <cpuid.h>

/* xgetbv with ecx = 1 tells which register state is in use. */
START_TEST(batches_leave_the_upper_halves_of_vectors_clear) {
    unsigned eax = 0, ebx, ecx, edx;
    if (tornado_kernel_count() == 1 || !__get_cpuid_count(13, 1, &eax, &ebx, &ecx, &edx) ||
        !(eax & 4) || getenv("TEST_FASTEST_KERNEL")) {
        report_skipped("this CPU cannot tell whether vzeroupper ran");
        return;
    }
    const parameters chosen[] = {DEFAULT_PARAMETERS, {8, 9, 0}};
    for (size_t i = 0; i < 2 * COUNT_OF(chosen); i++) {
        tornado_hasher *hasher = make_hasher(1, chosen[i / 2], tornado_kernel_name((size_t)_i));
        uint64_t keys[512] = {0};
        uint32_t narrow[512];
        i % 2 ? tornado_hash64_u64(hasher, keys, 512, keys)
              : tornado_hash32_u64(hasher, keys, 512, narrow);
        __asm__ volatile("xgetbv" : "=a"(eax), "=d"(edx) : "c"(1));
        ck_assert_uint_eq(eax & 0x44, 0);
        tornado_destroy(hasher);
    }
}
END_TEST
#define HAS_VZEROUPPER_TEST
#endif

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_kernel_is_given_only_if_it_is_offered);
    tcase_add_test(tests, the_default_is_the_fastest);
    tcase_add_test(tests, an_unknown_kernel_is_refused_with_the_choices);
    tcase_add_test(tests, x86_features_need_the_cpu_and_the_operating_system);
#if TND_X86_64
    tcase_add_test(tests, a_slow_kernel_gives_way_but_stays_on_offer);
#endif
#ifdef HAS_VZEROUPPER_TEST
    tcase_add_loop_test(tests, batches_leave_the_upper_halves_of_vectors_clear, 0,
                        (int)tornado_kernel_count());
#endif
}
