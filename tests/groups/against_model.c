/* Random columns of every type and encoding, with each buffer against a guard page. */
#include "support/fixtures.h"
#include "support/guarded.h"
#include "trial.h"

enum { SEEDS = TEST_HUGE ? 24 : 3 };

static guarded regions[16384];
static size_t region_count;

static void *allocate_at_a_guard(sampler *from, size_t size) {
    require(region_count < COUNT_OF(regions), "too many buffers");
    guarded region = regions[region_count++] = guarded_allocate(size);
    return choose(from, 4) == 0 ? region.start : region.end - size;
}

/* With no hasher in the plan, the seed chooses a kernel. */
static void run_trials(trial_plan plan, size_t nesting, uint64_t seeds) {
    for (uint64_t seed = 0; seed < seeds; seed++) {
        const char *kernel = tornado_kernel_name((size_t)seed % tornado_kernel_count());
        tornado_hasher *hasher = make_hasher(seed, DEFAULT_PARAMETERS, kernel);
        uint64_t state = ((seed * 64 + plan.type) * 64 + plan.width) * 4096 + plan.most_rows;
        sampler from = {.hasher = hasher,
                        .state = next_random(&state),
                        .allocate = allocate_at_a_guard,
                        .nesting = nesting};
        trial_plan own = plan;
        own.hasher = plan.hasher != NULL ? plan.hasher : hasher;
        const char *fault = try_groups(&from, own);
        require(fault == NULL, "%s: type %d, width %d, seed %d", fault, (int)plan.type,
                (int)plan.width, (int)seed);
        while (region_count > 0) {
            guarded_release(regions[--region_count]);
        }
        tornado_destroy(hasher);
    }
}

static void run_each_type(trial_plan plan, uint64_t seeds) {
    for (int type = TORNADO_TYPE_NULL; type <= TORNADO_TYPE_DENSE_UNION; type++) {
        plan.type = (tornado_type)type;
        run_trials(plan, 2, seeds);
    }
}

START_TEST(columns_of_every_type_match_the_model) {
    run_each_type((trial_plan){.width = 1, .most_rows = 40}, SEEDS);
}
END_TEST

START_TEST(rows_match_the_model) {
    run_trials((trial_plan){.width = 2, .most_rows = 60}, 0, 8 * SEEDS);
    run_trials((trial_plan){.type = TORNADO_TYPE_INT8, .width = 6, .most_rows = 30}, 0, 4 * SEEDS);
    run_trials((trial_plan){.width = 3, .most_rows = 20}, 2, 4 * SEEDS);
    run_trials((trial_plan){.width = TRIAL_MOST_WIDTH, .most_rows = 10}, 0, SEEDS);
}
END_TEST

START_TEST(calls_of_several_blocks_match_the_model) {
    run_trials((trial_plan){.width = 1 + (size_t)_i, .most_rows = 700}, 0, SEEDS);
}
END_TEST

START_TEST(a_hasher_that_gives_every_key_one_hash_changes_nothing) {
    tornado_hasher *hasher = make_constant_hasher();
    ck_assert_uint_eq(tornado_hash(hasher, 12345), tornado_hash_bytes(hasher, "text", 4));
    run_each_type((trial_plan){.hasher = hasher, .width = 1, .most_rows = 41}, SEEDS / 3);
    run_trials((trial_plan){.hasher = hasher, .width = 2, .most_rows = 100}, 1, 2 * SEEDS);
    tornado_destroy(hasher);
}
END_TEST

START_TEST(every_allocation_may_fail) {
    run_each_type((trial_plan){.width = 1, .most_rows = 30, .runs_short = true}, SEEDS / 3);
    run_trials((trial_plan){.width = 10, .most_rows = 12, .runs_short = true}, 1, SEEDS / 3);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, columns_of_every_type_match_the_model);
    tcase_add_test(tests, rows_match_the_model);
    tcase_add_loop_test(tests, calls_of_several_blocks_match_the_model, 0, 2);
    tcase_add_test(tests, a_hasher_that_gives_every_key_one_hash_changes_nothing);
    tcase_add_test(tests, every_allocation_may_fail);
}
