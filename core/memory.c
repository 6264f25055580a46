#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE /* madvise */
#endif
#include "memory.h"

#include <stdlib.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

/* Large tables are read at random, so with small pages nearly every lookup misses the TLB. */
static void ask_for_huge_pages(uint8_t *block, size_t size) {
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)2 << 20;
    size_t skipped = (page - (uintptr_t)block % page) % page;
    if (size >= skipped + page) {
        (void)madvise(block + skipped, (size - skipped) / page * page, MADV_HUGEPAGE);
    }
#else
    (void)block;
    (void)size;
#endif
}

static void *allocate_from_libc(void *context, size_t size) {
    (void)context;
    void *block = malloc(size);
    if (block != NULL) {
        ask_for_huge_pages((uint8_t *)block, size);
    }
    return block;
}

static void release_to_libc(void *context, void *block, size_t size) {
    (void)context;
    (void)size;
    free(block);
}

tornado_status tnd_choose_allocator(const tornado_allocator *given, tornado_allocator *chosen,
                                    tornado_error *error) {
    if (given == NULL) {
        *chosen = (tornado_allocator){allocate_from_libc, release_to_libc, NULL};
        return TORNADO_OK;
    }
    if (given->allocate == NULL || given->release == NULL) {
        return TND_FAIL(error, TORNADO_BAD_ARGUMENT, "an allocator needs allocate and release");
    }
    *chosen = *given;
    return TORNADO_OK;
}

void *tnd_allocate(const tornado_allocator *allocator, size_t size) {
    if (size > (size_t)PTRDIFF_MAX - TND_CACHE_LINE) {
        return NULL;
    }
    uint8_t *raw = (uint8_t *)allocator->allocate(allocator->context, size + TND_CACHE_LINE);
    if (raw == NULL) {
        return NULL;
    }
    /* The byte before the block remembers how far it was moved. */
    size_t shift = TND_CACHE_LINE - (uintptr_t)raw % TND_CACHE_LINE;
    raw[shift - 1] = (uint8_t)shift;
    return raw + shift;
}

void tnd_release(const tornado_allocator *allocator, void *block, size_t size) {
    if (block != NULL) {
        uint8_t *aligned = (uint8_t *)block;
        allocator->release(allocator->context, aligned - aligned[-1], size + TND_CACHE_LINE);
    }
}
