/* Hashers, random numbers and files that a test cannot do without: each fails the test itself. */
#ifndef TEST_FIXTURES_H
#define TEST_FIXTURES_H

#include "suite.h"

typedef struct parameters {
    uint32_t char_bits, derived, mix_bits;
} parameters;

#define DEFAULT_PARAMETERS ((parameters){8, 4, 0})

tornado_options options_of(parameters chosen, const char *kernel);

/* A NULL kernel is the fastest. */
tornado_hasher *make_hasher(uint64_t seed, parameters chosen, const char *kernel);

/* The kernels of kernels/list.def, whether or not this CPU runs them. */
size_t listed_kernel_count(void);
const char *listed_kernel_name(size_t index);

/* For a test that returns because this machine cannot run it. scripts/test lists these. */
void report_skipped(const char *reason);

/* Whether the suite is linked with the library that has every kernel through SIMDe. */
bool is_simde_run(void);

/* Whether the suite runs as another x86 CPU, under qemu or Bochs, up to 250 times slower. */
bool is_emulated_run(void);

/* Whether this is the one run, native and not through SIMDe, that takes the largest tables. */
bool is_huge_run(void);

/* SplitMix64: any state is a seed. */
uint64_t next_random(uint64_t *state);
void fill_random(void *bytes, size_t size, uint64_t seed);

/* Zeroed memory, to be freed. */
void *must_allocate(size_t size);

/* A file of tests/data with a NUL after its *size bytes, to be freed. */
uint8_t *read_test_data(const char *name, size_t *size);

#endif
