/* Every kernel's batches against the scalar kernel, and its column paths against the model. */
#include "sampling.h"

enum { MOST_KERNELS = 4 };

static const uint32_t layouts[][3] = {{8, 4, 0}, {8, 0, 0},  {8, 1, 0},   {8, 7, 0},
                                      {8, 8, 0}, {8, 2, 10}, {8, 16, 12}, {16, 2, 0}};

static const tornado_hasher *hasher_of(size_t layout, size_t kernel) {
    static tornado_hasher *hashers[COUNT_OF(layouts)][MOST_KERNELS];
    EXPECT(kernel < MOST_KERNELS);
    if (hashers[layout][kernel] == NULL) {
        tornado_options options = TORNADO_OPTIONS_INIT;
        options.char_bits = layouts[layout][0];
        options.derived = layouts[layout][1];
        options.mix_bits = layouts[layout][2];
        hashers[layout][kernel] = must_create(options, kernel);
    }
    return hashers[layout][kernel];
}

#define COMPARE_BATCH(bits, suffix, type)                                                          \
    do {                                                                                           \
        size_t count = size / sizeof(type);                                                        \
        const type *keys =                                                                         \
            memcpy(allocate_block(NULL, count * sizeof(type)), bytes, count * sizeof(type));       \
        uint##bits##_t *hashes = allocate_block(NULL, count * sizeof *hashes);                     \
        tornado_hash##bits##_##suffix(hasher, keys, count, hashes);                                \
        for (size_t i = 0; i < count; i++) {                                                       \
            EXPECT(hashes[i] == (uint##bits##_t)tornado_hash(oracle, (uint64_t)keys[i]));          \
        }                                                                                          \
    } while (0)

/* The input's own bytes are the keys, so the fuzzer decides which of their bytes vary. */
static void compare_batches(const tornado_hasher *hasher, const tornado_hasher *oracle,
                            const uint8_t *bytes, size_t size) {
    COMPARE_BATCH(64, u64, uint64_t);
    COMPARE_BATCH(32, i64, int64_t);
    COMPARE_BATCH(64, u32, uint32_t);
    COMPARE_BATCH(32, u32, uint32_t);
    COMPARE_BATCH(64, i32, int32_t);
    COMPARE_BATCH(32, i32, int32_t);
    EXPECT(tornado_hash_bytes(hasher, bytes, size) ==
           tornado_hash(oracle, model_signature(oracle, bytes, size)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    sampler from = sampler_of(data, size);
    size_t kernels = tornado_kernel_count();
    size_t layout = choose(&from, COUNT_OF(layouts));
    from.hasher = hasher_of(layout, choose(&from, kernels));
    if (choose(&from, 4) == 0) {
        compare_batches(from.hasher, hasher_of(layout, kernels - 1), from.script, from.script_size);
    } else {
        size_t width = choose(&from, 2) ? 1 : 2 + choose(&from, 3);
        size_t count = choose_length(&from);
        from.nesting = count < 300 ? choose(&from, 4) : 0;
        from.may_damage = choose(&from, 2);
        EXPECT(compare_with_model(&from, (tornado_type)ANY_TYPE, width, count) == NULL);
    }
    release_blocks();
    return 0;
}
