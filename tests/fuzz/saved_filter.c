/* Any bytes either restore to a filter that works and saves to the same bytes, or are refused by
 * name. Neither takes much more memory than the bytes themselves. */
#include <stdlib.h>

#include "core/bytes.h"
#include "core/checksum.h"
#include "tornadohash/filter.h"

#define EXPECT(condition) ((condition) ? (void)0 : abort())

/* The context adds up the requests. */
static void *allocate_and_add(void *context, size_t size) {
    *(size_t *)context += size;
    return malloc(size);
}

static void release_block(void *context, void *block, size_t size) {
    (void)context;
    (void)size;
    free(block);
}

/* That of the stored sample, so that many inputs can be probed. */
static const tornado_hasher *sample_hasher(void) {
    static tornado_hasher *hasher;
    EXPECT(hasher != NULL || tornado_create(1, NULL, &hasher) == TORNADO_OK);
    return hasher;
}

static void add_and_find(tornado_filter *filter, uint64_t seed) {
    enum { KEYS = 19 };
    const tornado_hasher *hasher = sample_hasher();
    uint64_t keys[KEYS];
    for (size_t i = 0; i < KEYS; i++) {
        keys[i] = seed + i;
    }
    tornado_column column = tornado_column_of(TORNADO_TYPE_UINT64, keys, KEYS);
    tornado_status status = tornado_filter_update_column(filter, hasher, &column, KEYS, NULL);
    if (tornado_filter_fingerprint(filter) != tornado_hasher_fingerprint(hasher)) {
        EXPECT(status == TORNADO_MISMATCH);
        return;
    }
    uint32_t selection[KEYS];
    size_t found = 0;
    EXPECT(tornado_filter_select_column(filter, hasher, &column, KEYS, selection, &found, NULL) ==
           TORNADO_OK);
    EXPECT(status == TORNADO_OK && found == KEYS);
}

static void try_filter(const uint8_t *saved, size_t size) {
    size_t requested = 0;
    tornado_allocator allocator = {allocate_and_add, release_block, &requested};
    tornado_error error = {""};
    tornado_filter *filter;
    if (tornado_filter_restore(saved, size, &allocator, &filter, &error) != TORNADO_OK) {
        EXPECT(filter == NULL && error.message[0] != 0 && requested == 0);
        return;
    }
    double rate = tornado_filter_estimate_rate(filter);
    EXPECT(requested <= size + 128 && rate >= 0 && rate <= 1);
    EXPECT(tornado_filter_merge(filter, filter, NULL) == TORNADO_OK);
    uint8_t *again = malloc(size);
    EXPECT(tornado_filter_saved_size(filter) == size);
    EXPECT(tornado_filter_save(filter, again, size) == TORNADO_OK &&
           memcmp(again, saved, size) == 0);
    free(again);
    add_and_find(filter, tnd_load64(saved + size - 8));
    tornado_filter_destroy(filter);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    try_filter(data, size);
    if (size >= 28) { /* again with the checksum put right, and then the count of blocks too */
        uint8_t *sealed = memcpy(malloc(size), data, size);
        for (int pass = 0; pass < 2; pass++) {
            tnd_store64(sealed + size - 8, tnd_checksum(sealed, size - 8, 0));
            try_filter(sealed, size);
            tnd_store32(sealed + 16, (uint32_t)((size - 28) / TORNADO_FILTER_BLOCK_SIZE));
        }
        free(sealed);
    }
    return 0;
}
