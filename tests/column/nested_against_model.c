/* Random nested columns against the model, on every kernel. Each buffer is a block of its own, so
 * the sanitizers see any read past one. */
#include "parents.h"
#include "samples.h"
#include "support/fixtures.h"

static void *blocks[1 << 14];
static size_t block_count;

static void *allocate_block(sampler *from, size_t size) {
    (void)from;
    require(block_count < COUNT_OF(blocks), "too many buffers");
    return blocks[block_count++] = must_allocate(size > 0 ? size : 1);
}

static void compare(const tornado_hasher *hasher, uint64_t round, size_t nesting, size_t count,
                    bool may_damage) {
    uint64_t seed = round;
    sampler from = {.hasher = hasher,
                    .state = next_random(&seed),
                    .allocate = allocate_block,
                    .nesting = nesting,
                    .may_damage = may_damage};
    const char *culprit =
        compare_with_model(&from, (tornado_type)ANY_TYPE, 1 + (round % 3 == 0), count);
    require(culprit == NULL, "%s: round %d", culprit, (int)round);
    while (block_count > 0) {
        free(blocks[--block_count]);
    }
}

static size_t round_count(size_t native) {
    return is_emulated_run() || is_simde_run() ? native / 5 : native;
}

START_TEST(nested_columns_match_the_model) {
    tornado_hasher *hasher = make_hasher(3, DEFAULT_PARAMETERS, tornado_kernel_name((size_t)_i));
    for (size_t round = 0; round < round_count(400); round++) {
        compare(hasher, round + 10000 * (size_t)_i, 1 + round % 4, round % 67, false);
    }
    tornado_destroy(hasher);
}
END_TEST

START_TEST(long_nested_columns_match_the_model) {
    tornado_hasher *hasher = make_hasher(4, DEFAULT_PARAMETERS, tornado_kernel_name((size_t)_i));
    for (size_t round = 0; round < round_count(40); round++) {
        compare(hasher, round + 10000 * (size_t)_i, 1 + round % 2, 500 + 60 * round, false);
    }
    tornado_destroy(hasher);
}
END_TEST

/* These are signed where they lie, by kernels that read backwards from a list's end. */
START_TEST(lists_of_plain_int64_match_the_model_in_each_layout) {
    enum { LISTS = 700, LONGEST = 40 };
    static int32_t narrow[LISTS + 1];
    static uint64_t wide[LISTS + 1], entries[LISTS][2], hashes[LISTS];
    static const size_t longest[] = {1, 2, 8, LONGEST};
    tornado_hasher *hasher = make_hasher(7, DEFAULT_PARAMETERS, tornado_kernel_name((size_t)_i));
    uint64_t state = 1;
    for (size_t round = 0; round < COUNT_OF(longest); round++) {
        for (size_t e = 0; e < LISTS; e++) {
            entries[e][0] = wide[e];
            entries[e][1] = e < 3 ? e % 2 : next_random(&state) % (longest[round] + 1);
            wide[e + 1] = wide[e] + entries[e][1];
            narrow[e + 1] = (int32_t)wide[e + 1];
        }
        size_t length = (size_t)wide[LISTS];
        uint64_t *numbers = must_allocate(length * sizeof *numbers);
        fill_random(numbers, length * sizeof *numbers, round);
        tornado_column child = tornado_column_of(TORNADO_TYPE_INT64, numbers, length);
        const tornado_column layouts[] = {
            parent_of(TORNADO_TYPE_LIST32, narrow, LISTS, &child, 0),
            parent_of(TORNADO_TYPE_LIST64, wide, LISTS, &child, 0),
            parent_of(TORNADO_TYPE_LIST_ENTRY, entries, LISTS, &child, 0)};
        for (size_t layout = 0; layout < COUNT_OF(layouts); layout++) {
            ck_assert_int_eq(tornado_hash_column(hasher, &layouts[layout], LISTS, hashes, NULL),
                             TORNADO_OK);
            for (size_t e = 0; e < LISTS; e++) {
                cell members[LONGEST];
                for (size_t i = 0; i < entries[e][1]; i++) {
                    members[i] = (cell){false, numbers[wide[e] + i]};
                }
                require(hashes[e] == tornado_hash(hasher, model_digest(hasher, 0, members,
                                                                       (size_t)entries[e][1])),
                        "round %d, layout %d, list %d", (int)round, (int)layout, (int)e);
            }
        }
        free(numbers);
    }
    tornado_destroy(hasher);
}
END_TEST

START_TEST(damaged_offsets_and_codes_are_refused_or_stay_in_bounds) {
    tornado_hasher *hasher = make_hasher(5, DEFAULT_PARAMETERS, NULL);
    for (size_t round = 0; round < round_count(400); round++) {
        compare(hasher, round, 1 + round % 3, round % 23, true);
    }
    tornado_destroy(hasher);
}
END_TEST

START_TEST(a_string_in_any_pieces_has_the_hash_of_the_whole) {
    static const size_t piece_sizes[] = {1, 7, 255, 256, 257, 600};
    uint8_t bytes[1100];
    fill_random(bytes, sizeof bytes, 1);
    tornado_hasher *hasher = make_hasher(6, DEFAULT_PARAMETERS, tornado_kernel_name((size_t)_i));
    for (size_t i = 0; i < COUNT_OF(piece_sizes); i++) {
        tornado_pieces pieces;
        tornado_pieces_start(&pieces, hasher);
        for (size_t size = 0; size + piece_sizes[i] <= sizeof bytes; size += piece_sizes[i]) {
            tornado_pieces_add(&pieces, NULL, 0);
            require(tornado_pieces_hash(&pieces) == tornado_hash_bytes(hasher, bytes, size),
                    "%d bytes", (int)size);
            tornado_pieces copy = pieces;
            tornado_pieces_add(&copy, bytes + size, sizeof bytes - size);
            require(tornado_pieces_hash(&copy) == tornado_hash_bytes(hasher, bytes, sizeof bytes),
                    "the rest after %d bytes", (int)size);
            tornado_pieces_add(&pieces, bytes + size, piece_sizes[i]);
        }
    }
    tornado_destroy(hasher);
}
END_TEST

void add_tests(TCase *tests) {
    int kernels = (int)tornado_kernel_count();
    tcase_add_loop_test(tests, nested_columns_match_the_model, 0, kernels);
    tcase_add_loop_test(tests, long_nested_columns_match_the_model, 0, kernels);
    tcase_add_loop_test(tests, lists_of_plain_int64_match_the_model_in_each_layout, 0, kernels);
    tcase_add_test(tests, damaged_offsets_and_codes_are_refused_or_stay_in_bounds);
    tcase_add_loop_test(tests, a_string_in_any_pieces_has_the_hash_of_the_whole, 0, kernels);
}
