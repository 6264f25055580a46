#include "fixtures.h"

static const char *const listed_kernels[] = {
#define TND_KERNEL(name, ...) #name,
#include "kernels/list.def"
#undef TND_KERNEL
};

size_t listed_kernel_count(void) {
    return COUNT_OF(listed_kernels);
}

const char *listed_kernel_name(size_t index) {
    return listed_kernels[index];
}

void report_kernels(void) {
    printf("kernels run:");
    for (size_t i = 0; i < tornado_kernel_count(); i++) {
        printf(" %s", tornado_kernel_name(i));
    }
    printf("\n");
    fflush(stdout);
    if (tornado_kernel_count() < (is_simde_run() ? listed_kernel_count() : 1)) {
        fputs("a kernel that this run is meant for is missing\n", stderr);
        exit(EXIT_FAILURE);
    }
}

void report_skipped(const char *reason) {
    printf("SKIPPED %s\n", reason);
    fflush(stdout);
}

tornado_options options_of(parameters chosen, const char *kernel) {
    tornado_options options = TORNADO_OPTIONS_INIT;
    options.char_bits = chosen.char_bits;
    options.derived = chosen.derived;
    options.mix_bits = chosen.mix_bits;
    options.kernel = kernel;
    return options;
}

tornado_hasher *make_hasher(uint64_t seed, parameters chosen, const char *kernel) {
    tornado_options options = options_of(chosen, kernel);
    tornado_hasher *hasher;
    tornado_status status = tornado_create(seed, &options, &hasher);
    require(status == TORNADO_OK, "no hasher: %s", tornado_status_text(status));
    return hasher;
}

bool is_emulated_run(void) {
    return getenv("TEST_EMULATED") != NULL;
}

bool is_huge_run(void) {
    return TEST_HUGE && !is_simde_run() && !is_emulated_run();
}

uint64_t next_random(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

void fill_random(void *bytes, size_t size, uint64_t seed) {
    uint64_t word = 0;
    for (size_t i = 0; i < size; i++) {
        word = i % 8 == 0 ? next_random(&seed) : word >> 8;
        ((uint8_t *)bytes)[i] = (uint8_t)word;
    }
}

void *must_allocate(size_t size) {
    void *block = calloc(size > 0 ? size : 1, 1);
    require(block != NULL, "the test ran out of memory");
    return block;
}

uint8_t *read_test_data(const char *name, size_t *size) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", TEST_DATA, name);
    FILE *file = fopen(path, "rb");
    require(file != NULL && fseek(file, 0, SEEK_END) == 0, "cannot open %s", path);
    *size = (size_t)ftell(file);
    rewind(file);
    uint8_t *bytes = must_allocate(*size + 1);
    require(fread(bytes, 1, *size, file) == *size, "cannot read %s", path);
    fclose(file);
    return bytes;
}
