#include "core/bytes.h"
#include "core/checksum.h"
#include "support/fixtures.h"

/* Stored samples of each format version. They never change. */
static const struct {
    const char *file;
    uint64_t fingerprint, hash_of_one;
} samples[] = {{"hasher-v1-keyed.bin", 0x40f9a5f8ed676a4c, 0x3ce91802f25c0203},
               {"hasher-v1-stream.bin", 0x7b6719177dc89ea2, 0xa716340ab5868ec6}};

START_TEST(stored_samples_restore_and_save_to_the_same_bytes) {
    size_t size;
    uint8_t *sample = read_test_data(samples[_i].file, &size);
    tornado_hasher *hasher;
    ck_assert_int_eq(tornado_hasher_restore(sample, size, NULL, &hasher, NULL), TORNADO_OK);
    ck_assert_uint_eq(tornado_hasher_fingerprint(hasher), samples[_i].fingerprint);
    ck_assert_uint_eq(tornado_hash(hasher, 1), samples[_i].hash_of_one);

    uint8_t *saved = must_allocate(size);
    ck_assert_uint_eq(tornado_hasher_saved_size(hasher), size);
    ck_assert_int_eq(tornado_hasher_save(hasher, saved, size - 1), TORNADO_BUFFER_TOO_SMALL);
    ck_assert_int_eq(tornado_hasher_save(hasher, saved, size), TORNADO_OK);
    ck_assert(memcmp(saved, sample, size) == 0);
    tornado_destroy(hasher);
    free(saved);
    free(sample);
}
END_TEST

START_TEST(a_random_hasher_restores_on_another_kernel) {
    tornado_options options = options_of((parameters){8, 9, 11}, NULL);
    tornado_hasher *first;
    tornado_hasher *second;
    uint8_t saved[52];
    ck_assert_int_eq(tornado_create_random(&options, &first), TORNADO_OK);
    ck_assert_int_eq(tornado_hasher_save(first, saved, sizeof saved), TORNADO_OK);
    options = options_of((parameters){0, 99, 99}, "scalar");
    ck_assert_int_eq(tornado_hasher_restore(saved, sizeof saved, &options, &second, NULL),
                     TORNADO_OK);
    ck_assert_str_eq(tornado_hasher_kernel(second), "scalar");
    ck_assert_uint_eq(tornado_hasher_char_bits(second), 8);
    ck_assert_uint_eq(tornado_hasher_derived(second), 9);
    ck_assert_uint_eq(tornado_hasher_mix_bits(second), 11);
    ck_assert_uint_eq(tornado_hash(second, 77), tornado_hash(first, 77));
    tornado_destroy(first);
    tornado_destroy(second);
}
END_TEST

/* Restores from a copy of exactly this size, so that a sanitizer sees any read past it. */
static void expect_refusal(const uint8_t *saved, size_t size, tornado_status expected,
                           const char *cause) {
    uint8_t *copy = memcpy(must_allocate(size), saved, size);
    tornado_hasher *hasher;
    tornado_error error = {""};
    tornado_status status = tornado_hasher_restore(copy, size, NULL, &hasher, &error);
    require(status == expected && hasher == NULL && strstr(error.message, cause) != NULL,
            "status %d: %s", status, error.message);
    free(copy);
}

START_TEST(any_flipped_bit_or_other_length_is_damage) {
    size_t size;
    uint8_t *saved = read_test_data(samples[0].file, &size);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        saved[bit / 8] ^= (uint8_t)(1 << bit % 8);
        expect_refusal(saved, size, TORNADO_DAMAGED, bit < 32 ? "not a saved hasher" : "checksum");
        saved[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    for (size_t other = 0; other <= size + 1; other++) {
        if (other != size) {
            expect_refusal(saved, other, TORNADO_DAMAGED, "truncated");
        }
    }
    free(saved);
}
END_TEST

START_TEST(nonsense_under_a_right_checksum_is_refused) {
    static const struct {
        size_t at, size;
        uint8_t value;
        tornado_status status;
        const char *cause;
    } cases[] = {{4, 52, 2, TORNADO_UNSUPPORTED_VERSION, "version 2"},
                 {4, 52, 0, TORNADO_DAMAGED, "header"},
                 {4, 17, 1, TORNADO_DAMAGED, "header"},
                 {4, 51, 1, TORNADO_DAMAGED, "size"},
                 {8, 52, 9, TORNADO_DAMAGED, "parameters"},
                 {11, 52, 1, TORNADO_DAMAGED, "size"},
                 {11, 52, 2, TORNADO_DAMAGED, "parameters"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        size_t size;
        uint8_t *saved = read_test_data(samples[0].file, &size);
        size = cases[i].size;
        saved[cases[i].at] = cases[i].value;
        tnd_store64(saved + size - 8, tnd_checksum(saved, size - 8, 0));
        expect_refusal(saved, size, cases[i].status, cases[i].cause);
        free(saved);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, stored_samples_restore_and_save_to_the_same_bytes, 0,
                        COUNT_OF(samples));
    tcase_add_test(tests, a_random_hasher_restores_on_another_kernel);
    tcase_add_test(tests, any_flipped_bit_or_other_length_is_damage);
    tcase_add_test(tests, nonsense_under_a_right_checksum_is_refused);
}
