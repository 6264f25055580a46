/* Run under ThreadSanitizer too. */
#include <pthread.h>

#include "support/fixtures.h"

enum { THREADS = 4, ROUNDS = 10, ROWS = 3000, TEXT_SIZE = 20 };

static uint64_t numbers[ROWS];
static uint8_t texts[ROWS][TEXT_SIZE];
static tornado_column columns[3];

static void *find_and_copy_keys(void *groups) {
    for (size_t round = 0; round < ROUNDS; round++) {
        uint32_t ids[ROWS];
        bool is_right = tornado_groups_find(groups, columns, 3, ROWS, ids, NULL) == TORNADO_OK;
        for (size_t i = 0; i < ROWS; i++) {
            is_right = is_right && ids[i] == (i < ROWS / 2 ? i : TORNADO_GROUPS_ABSENT);
        }
        const tornado_column *keys;
        is_right &= tornado_groups_keys(groups, 0, ROWS / 2, &keys, NULL) == TORNADO_OK &&
                    memcmp(((const tornado_column *)keys->values)->values, numbers,
                           sizeof numbers / 2) == 0;
        tornado_groups_free_keys(keys);
        if (!is_right) {
            return NULL;
        }
    }
    return groups;
}

START_TEST(many_threads_find_at_once) {
    fill_random(numbers, sizeof numbers, 1);
    fill_random(texts, sizeof texts, 2);
    columns[0] = tornado_column_of(TORNADO_TYPE_UINT64, numbers, ROWS);
    columns[1] = tornado_column_of(TORNADO_TYPE_FIXED_BYTES, texts, ROWS);
    columns[1].width = TEXT_SIZE;
    columns[2] = tornado_column_of(TORNADO_TYPE_FIXED_LIST, NULL, ROWS);
    columns[2].width = 1;
    columns[2].data = &columns[1];
    tornado_groups *groups;
    ck_assert_int_eq(tornado_groups_create(NULL, NULL, &groups, NULL), TORNADO_OK);
    ck_assert_int_eq(tornado_groups_insert(groups, columns, 3, ROWS / 2, NULL, NULL), TORNADO_OK);
    pthread_t threads[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        ck_assert_int_eq(pthread_create(&threads[i], NULL, find_and_copy_keys, groups), 0);
    }
    for (size_t i = 0; i < THREADS; i++) {
        void *result;
        ck_assert_int_eq(pthread_join(threads[i], &result), 0);
        ck_assert_ptr_nonnull(result);
    }
    tornado_groups_destroy(groups);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, many_threads_find_at_once);
}
