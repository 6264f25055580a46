#include "dealing.h"

#include <string.h>

/* A hash waits in a tray that its group's address picks, until the tray is full or another group
 * needs it. A few groups so get their hashes in batches. Many groups, which do not fit the cache,
 * get the time to fetch their tables. */
enum { TRAY_BITS = 6, TRAYS = 1 << TRAY_BITS, TRAY_SIZE = 32 };

typedef struct trays {
    distinct *owners[TRAYS];
    uint8_t counts[TRAYS];
    uint64_t hashes[TRAYS][TRAY_SIZE];
    uint64_t seed;
    uint32_t precision;
} trays;

static size_t tray_of(const distinct *set) {
    return (size_t)((uint64_t)(uintptr_t)set * GOLDEN_MULTIPLIER >> (64 - TRAY_BITS));
}

static bool empty_tray(sql_call *call, trays *all, size_t tray) {
    size_t count = all->counts[tray];
    all->counts[tray] = 0;
    return count == 0 ||
           add_hashes(call, all->owners[tray], all->seed, all->precision, all->hashes[tray], count);
}

static bool deal_by_trays(sql_call *call, trays *all, const uint64_t *hashes,
                          const duckdb_aggregate_state *states, size_t count) {
    memset(all->owners, 0, sizeof all->owners);
    memset(all->counts, 0, sizeof all->counts);
    for (size_t row = 0; row < count; row++) {
        distinct *set = set_of(states[row]);
        size_t tray = tray_of(set);
        if (all->owners[tray] != set || all->counts[tray] == TRAY_SIZE) {
            prefetch_for_hash(set, hashes[row]);
            if (!empty_tray(call, all, tray)) {
                return false;
            }
            all->owners[tray] = set;
        }
        all->hashes[tray][all->counts[tray]++] = hashes[row];
    }
    bool ok = true;
    for (size_t tray = 0; ok && tray < TRAYS; tray++) {
        ok = empty_tray(call, all, tray);
    }
    return ok;
}

bool deal_hashes(sql_call *call, const numbers *seeds, const numbers *precisions,
                 const uint64_t *hashes, const duckdb_aggregate_state *states, size_t count) {
    if (seeds->varying != NULL || precisions->varying != NULL) {
        bool ok = true;
        for (size_t row = 0; ok && row < count; row++) {
            ok = add_hashes(call, set_of(states[row]), number_at(seeds, row),
                            (uint32_t)number_at(precisions, row), &hashes[row], 1);
        }
        return ok;
    }
    uint32_t precision = (uint32_t)precisions->constant;
    if (all_equal(states, count, sizeof(duckdb_aggregate_state))) {
        return add_hashes(call, set_of(states[0]), seeds->constant, precision, hashes, count);
    }
    trays *all = scratch(call, 1, sizeof *all);
    if (all == NULL) {
        return false;
    }
    all->seed = seeds->constant;
    all->precision = precision;
    return deal_by_trays(call, all, hashes, states, count);
}
