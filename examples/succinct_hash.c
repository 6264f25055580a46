/* Hashes that are fully random on any one set of a million keys, from under 10 bytes a key. */
#include <inttypes.h>
#include <stdio.h>
#include <tornadohash.h>

int main(void) {
    tornado_options options = TORNADO_OPTIONS_INIT;
    tornado_succinct_plan plan = TORNADO_SUCCINCT_PLAN_INIT;
    tornado_succinct *succinct = NULL;
    tornado_error error;
    if (tornado_plan_succinct(1000000, 1e-6, &options, &plan, &error) != TORNADO_OK ||
        tornado_succinct_create(42, &options, &plan, &succinct, &error) != TORNADO_OK) {
        (void)fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    const uint64_t keys[] = {0, 1, 255};
    uint64_t hashes[3];
    tornado_succinct_hash_u64(succinct, keys, 3, hashes);
    printf("%016" PRIx64 "\n", hashes[0]);
    tornado_succinct_destroy(succinct);
    return hashes[0] == UINT64_C(0x27d83f7e1443f6d2) ? 0 : 1;
}
