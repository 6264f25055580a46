#include "core/chacha20.h"
#include "support/counting_allocator.h"
#include "support/fixtures.h"

static uint8_t default_stream[36128];

/* The hasher pointer starts as garbage, and must come back NULL. */
static tornado_status refusal_of(const tornado_options *options) {
    tornado_hasher *hasher = (tornado_hasher *)default_stream;
    tornado_status status = tornado_create(1, options, &hasher);
    ck_assert_ptr_null(hasher);
    return status;
}

START_TEST(bad_parameters_are_refused_by_name) {
    static const struct {
        parameters chosen;
        const char *cause;
    } cases[] = {{{0, 4, 0}, "char_bits must be 8 or 16, not 0"},
                 {{12, 4, 0}, "not 12"},
                 {{8, 17, 0}, "derived must be 0 to 16, not 17"},
                 {{8, UINT32_MAX, 0}, "not 4294967295"},
                 {{8, 4, 7}, "mix_bits must be 0, or 8 to 28, not 7"},
                 {{16, 4, 15}, "16 to 28"},
                 {{8, 4, 29}, "not 29"},
                 {{8, 1, 8}, "derived of 2 or more"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        tornado_options options = options_of(cases[i].chosen, NULL);
        tornado_error error;
        uint64_t size;
        ck_assert_int_eq(refusal_of(&options), TORNADO_BAD_PARAMETERS);
        ck_assert_int_eq(tornado_stream_size(&options, &size), TORNADO_BAD_PARAMETERS);
        ck_assert_int_eq(tornado_memory_size(&options, &size), TORNADO_BAD_PARAMETERS);
        ck_assert_int_eq(tornado_check_options(&options, &error), TORNADO_BAD_PARAMETERS);
        assert_contains(error.message, cases[i].cause);
    }
}
END_TEST

START_TEST(options_are_read_by_their_size) {
    struct {
        tornado_options known;
        uint64_t added;
    } later = {TORNADO_OPTIONS_INIT, 0};
    later.known.size = sizeof later;
    ck_assert_int_eq(tornado_check_options(&later.known, NULL), TORNADO_OK);
    later.added = 1;
    ck_assert_int_eq(refusal_of(&later.known), TORNADO_UNSUPPORTED_VERSION);
    later.known.size = 0;
    ck_assert_int_eq(refusal_of(&later.known), TORNADO_BAD_ARGUMENT);
}
END_TEST

START_TEST(missing_arguments_are_refused) {
    tornado_hasher *hasher;
    ck_assert_int_eq(tornado_create(1, NULL, NULL), TORNADO_BAD_ARGUMENT);
    ck_assert_int_eq(tornado_create_random(NULL, NULL), TORNADO_BAD_ARGUMENT);
    ck_assert_int_eq(tornado_create_keyed(NULL, NULL, &hasher), TORNADO_BAD_ARGUMENT);
    ck_assert_int_eq(tornado_create_from_stream(NULL, 36128, NULL, &hasher), TORNADO_BAD_ARGUMENT);
    ck_assert_int_eq(tornado_stream_size(NULL, NULL), TORNADO_BAD_ARGUMENT);
    tornado_options options = TORNADO_OPTIONS_INIT;
    tornado_allocator empty = {0};
    options.allocator = &empty;
    ck_assert_int_eq(refusal_of(&options), TORNADO_BAD_ARGUMENT);
    tornado_destroy(NULL);
}
END_TEST

START_TEST(a_stream_of_the_wrong_size_is_refused) {
    static const size_t sizes[] = {0, 32, sizeof default_stream - 1, sizeof default_stream + 1};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        tornado_hasher *hasher;
        ck_assert_int_eq(tornado_create_from_stream(default_stream, sizes[i], NULL, &hasher),
                         TORNADO_BAD_STREAM_SIZE);
    }
}
END_TEST

START_TEST(every_status_has_its_own_text) {
    for (int a = TORNADO_OK; a <= TORNADO_NO_BOUND + 1; a++) {
        for (int b = TORNADO_OK; b < a; b++) {
            ck_assert_str_ne(tornado_status_text((tornado_status)a),
                             tornado_status_text((tornado_status)b));
        }
    }
}
END_TEST

static tornado_status create_in_way(int way, const tornado_options *options,
                                    tornado_hasher **hasher) {
    size_t size;
    uint8_t *saved = read_test_data("hasher-v1-keyed.bin", &size);
    tornado_status status = way == 0   ? tornado_create(1, options, hasher)
                            : way == 1 ? tornado_create_keyed(default_stream, options, hasher)
                            : way == 2 ? tornado_create_random(options, hasher)
                            : way == 3
                                ? tornado_create_from_stream(default_stream, 36128, options, hasher)
                                : tornado_hasher_restore(saved, size, options, hasher, NULL);
    free(saved);
    return status;
}

START_TEST(each_allocation_may_fail_and_nothing_leaks) {
    tornado_status status = TORNADO_NO_MEMORY;
    for (size_t fail_at = 1; status != TORNADO_OK; fail_at++) {
        allocation_counts counts = {.fail_at = fail_at};
        tornado_allocator allocator = counting_allocator(&counts);
        tornado_options options = TORNADO_OPTIONS_INIT;
        options.allocator = &allocator;
        tornado_hasher *hasher;
        status = create_in_way(_i, &options, &hasher);
        ck_assert_int_eq(status, counts.requests >= fail_at ? TORNADO_NO_MEMORY : TORNADO_OK);
        ck_assert((status == TORNADO_OK) == (hasher != NULL));
        ck_assert_uint_gt(counts.requests, 0);
        memset(&allocator, 0, sizeof allocator); /* the hasher has its own copy */
        tornado_destroy(hasher);
        ck_assert_uint_eq(counts.live_bytes, 0);
    }
}
END_TEST

START_TEST(memory_is_as_announced_and_hashing_allocates_nothing) {
    const parameters chosen[] = {DEFAULT_PARAMETERS, {8, 16, 0}, {8, 4, 14}, {16, 0, 0}};
    for (size_t i = 0; i < COUNT_OF(chosen); i++) {
        allocation_counts counts = {0};
        tornado_allocator allocator = counting_allocator(&counts);
        tornado_options options = options_of(chosen[i], tornado_kernel_name((size_t)_i));
        options.allocator = &allocator;
        uint64_t announced;
        tornado_hasher *hasher;
        ck_assert_int_eq(tornado_memory_size(&options, &announced), TORNADO_OK);
        ck_assert_int_eq(tornado_create(3, &options, &hasher), TORNADO_OK);
        ck_assert_uint_eq(counts.peak_bytes, announced);

        size_t requests = counts.requests;
        uint64_t keys[300];
        fill_random(keys, sizeof keys, 4);
        uint64_t last = tornado_hash(hasher, keys[299]);
        tornado_hash64_u64(hasher, keys, COUNT_OF(keys), keys);
        ck_assert_uint_eq(keys[299], last);
        ck_assert_uint_eq(counts.requests, requests);
        tornado_destroy(hasher);
    }
}
END_TEST

START_TEST(memory_stays_near_the_size_of_the_stream) {
    tornado_options options = options_of(DEFAULT_PARAMETERS, tornado_kernel_name((size_t)_i));
    uint64_t memory;
    uint64_t stream;
    ck_assert_int_eq(tornado_memory_size(&options, &memory), TORNADO_OK);
    ck_assert_uint_le(memory, 256 << 10);
    for (options.char_bits = 8; options.char_bits <= 16; options.char_bits += 8) {
        for (options.derived = 0; options.derived <= 16; options.derived++) {
            for (options.mix_bits = 0; options.mix_bits <= 28; options.mix_bits++) {
                if (tornado_stream_size(&options, &stream) == TORNADO_OK) {
                    tornado_status status = tornado_memory_size(&options, &memory);
                    require(stream > PTRDIFF_MAX
                                ? status == TORNADO_TOO_LARGE
                                : status == TORNADO_OK && memory <= stream + (1 << 20),
                            "(%u, %u, %u)", options.char_bits, options.derived, options.mix_bits);
                }
            }
        }
    }
}
END_TEST

static uint64_t take_fingerprint(tornado_hasher *hasher) {
    uint64_t fingerprint = tornado_hasher_fingerprint(hasher);
    tornado_destroy(hasher);
    return fingerprint;
}

static uint64_t fingerprint_of_stream(parameters chosen, const uint8_t *stream, size_t size) {
    tornado_options options = options_of(chosen, NULL);
    tornado_hasher *hasher;
    ck_assert_int_eq(tornado_create_from_stream(stream, size, &options, &hasher), TORNADO_OK);
    return take_fingerprint(hasher);
}

START_TEST(the_fingerprint_tells_functions_apart_however_they_were_made) {
    uint64_t seeded = take_fingerprint(make_hasher(42, DEFAULT_PARAMETERS, NULL));
    ck_assert_uint_eq(take_fingerprint(make_hasher(42, DEFAULT_PARAMETERS, "scalar")), seeded);
    ck_assert_uint_ne(take_fingerprint(make_hasher(43, DEFAULT_PARAMETERS, NULL)), seeded);
    ck_assert_uint_ne(take_fingerprint(make_hasher(42, (parameters){8, 5, 0}, NULL)), seeded);

    const uint8_t key[32] = {42};
    const uint8_t nonce[12] = {1, 0, 8, 4};
    tnd_chacha20(key, nonce, 0, default_stream, sizeof default_stream);
    ck_assert_uint_eq(fingerprint_of_stream(DEFAULT_PARAMETERS, default_stream, 36128), seeded);
    default_stream[36127] ^= 1;
    ck_assert_uint_ne(fingerprint_of_stream(DEFAULT_PARAMETERS, default_stream, 36128), seeded);
}
END_TEST

START_TEST(the_fingerprint_ignores_only_bits_that_do_not_count) {
    const parameters mix = {8, 4, 13};
    enum { SIZE = 167968, TOP_OF_FIELD = 32 + 4 }; /* after three fields of one byte */
    uint8_t *stream = must_allocate(SIZE);
    uint64_t plain = fingerprint_of_stream(mix, stream, SIZE);
    stream[TOP_OF_FIELD] = stream[TOP_OF_FIELD + 2] = 0xe0;
    ck_assert_uint_eq(fingerprint_of_stream(mix, stream, SIZE), plain);
    stream[TOP_OF_FIELD] = 0x10;
    ck_assert_uint_ne(fingerprint_of_stream(mix, stream, SIZE), plain);
    free(stream);
}
END_TEST

START_TEST(random_hashers_differ) {
    tornado_hasher *a;
    tornado_hasher *b;
    ck_assert_int_eq(tornado_create_random(NULL, &a), TORNADO_OK);
    ck_assert_int_eq(tornado_create_random(NULL, &b), TORNADO_OK);
    ck_assert_uint_ne(take_fingerprint(a), take_fingerprint(b));
}
END_TEST

void add_tests(TCase *tests) {
    int kernels = (int)tornado_kernel_count();
    tcase_add_test(tests, bad_parameters_are_refused_by_name);
    tcase_add_test(tests, options_are_read_by_their_size);
    tcase_add_test(tests, missing_arguments_are_refused);
    tcase_add_test(tests, a_stream_of_the_wrong_size_is_refused);
    tcase_add_test(tests, every_status_has_its_own_text);
    tcase_add_loop_test(tests, each_allocation_may_fail_and_nothing_leaks, 0, 5);
    tcase_add_loop_test(tests, memory_is_as_announced_and_hashing_allocates_nothing, 0, kernels);
    tcase_add_loop_test(tests, memory_stays_near_the_size_of_the_stream, 0, kernels);
    tcase_add_test(tests, the_fingerprint_tells_functions_apart_however_they_were_made);
    tcase_add_test(tests, the_fingerprint_ignores_only_bits_that_do_not_count);
    tcase_add_test(tests, random_hashers_differ);
}
