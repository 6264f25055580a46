#include "support/painted_stack.h"

static void group_deepest_lists(void *statuses) {
    static tornado_column levels[TORNADO_MAX_NESTING + 1];
    levels[TORNADO_MAX_NESTING] = tornado_column_of(TORNADO_TYPE_BOOL_BYTE, "x", 1);
    for (size_t level = 0; level < TORNADO_MAX_NESTING; level++) {
        levels[level] = tornado_column_of(TORNADO_TYPE_FIXED_LIST, NULL, 1);
        levels[level].width = 1;
        levels[level].data = &levels[level + 1];
    }
    tornado_status *status = statuses;
    tornado_groups *groups;
    const tornado_column *keys;
    status[0] = tornado_groups_create(NULL, NULL, &groups, NULL);
    status[1] = tornado_groups_insert(groups, levels, 1, 1, NULL, NULL);
    status[2] = tornado_groups_keys(groups, 0, 1, &keys, NULL);
    tornado_groups_free_keys(keys);
    tornado_groups_destroy(groups);
}

START_TEST(the_deepest_values_stay_within_the_stated_stack) {
    tornado_status statuses[3];
    ck_assert_uint_lt(stack_used_by(group_deepest_lists, statuses), 256 * 1024);
    ck_assert(statuses[0] == TORNADO_OK && statuses[1] == TORNADO_OK && statuses[2] == TORNADO_OK);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_deepest_values_stay_within_the_stated_stack);
}
