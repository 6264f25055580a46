#include "shared.h"

#include <stdbool.h>
#include <stdlib.h>

#include "locks.h"

enum { KEPT_HASHERS = 64 };

typedef struct kept_hasher {
    tornado_hasher *hasher; /* NULL in a free slot */
    uint64_t seed;
    uint64_t last_use;
    size_t borrowers;
} kept_hasher;

struct shared {
    budget *groups;
    bool runs_aggregates_safely;
    mutex guard; /* of all that follows */
    size_t owners;
    uint64_t uses;
    kept_hasher kept[KEPT_HASHERS];
};

shared *create_shared(host_facts host) {
    shared *common = calloc(1, sizeof *common);
    budget *groups = create_budget(host.memory_for_groups);
    if (common == NULL || groups == NULL || !create_mutex(&common->guard)) {
        destroy_budget(groups);
        free(common);
        return NULL;
    }
    common->groups = groups;
    common->runs_aggregates_safely = host.runs_aggregates_safely;
    common->owners = 1;
    return common;
}

budget *budget_for_groups(const shared *common) {
    return common->groups;
}

bool may_aggregate(const shared *common) {
    return common->runs_aggregates_safely;
}

void add_owner(shared *common) {
    lock(&common->guard);
    common->owners++;
    unlock(&common->guard);
}

void drop_owner(shared *common) {
    lock(&common->guard);
    bool was_last = --common->owners == 0;
    unlock(&common->guard);
    if (was_last) {
        for (size_t i = 0; i < KEPT_HASHERS; i++) {
            tornado_destroy(common->kept[i].hasher);
        }
        destroy_budget(common->groups);
        destroy_mutex(&common->guard);
        free(common);
    }
}

static tornado_hasher *borrow_kept(shared *common, uint64_t seed) {
    tornado_hasher *found = NULL;
    lock(&common->guard);
    for (kept_hasher *slot = common->kept; !found && slot < common->kept + KEPT_HASHERS; slot++) {
        if (slot->hasher != NULL && slot->seed == seed) {
            slot->borrowers++;
            slot->last_use = ++common->uses;
            found = slot->hasher;
        }
    }
    unlock(&common->guard);
    return found;
}

/* Takes the slot that has been idle longest. If all are in use, the hasher is not kept. */
static void keep_borrowed(shared *common, uint64_t seed, tornado_hasher *hasher) {
    kept_hasher *oldest = NULL;
    tornado_hasher *evicted = NULL;
    lock(&common->guard);
    for (kept_hasher *slot = common->kept; slot < common->kept + KEPT_HASHERS; slot++) {
        if (slot->borrowers == 0 && (oldest == NULL || slot->last_use < oldest->last_use)) {
            oldest = slot;
        }
    }
    if (oldest != NULL) {
        evicted = oldest->hasher;
        *oldest = (kept_hasher){hasher, seed, .last_use = ++common->uses, .borrowers = 1};
    }
    unlock(&common->guard);
    tornado_destroy(evicted);
}

tornado_hasher *borrow_hasher(shared *common, uint64_t seed) {
    tornado_hasher *hasher = borrow_kept(common, seed);
    /* Tables are filled outside the lock. Two threads may both make one, which does no harm. */
    if (hasher == NULL && tornado_create(seed, NULL, &hasher) == TORNADO_OK) {
        keep_borrowed(common, seed, hasher);
    }
    return hasher;
}

void give_back_hasher(shared *common, tornado_hasher *hasher) {
    if (hasher == NULL) {
        return;
    }
    bool is_kept = false;
    lock(&common->guard);
    for (kept_hasher *slot = common->kept; !is_kept && slot < common->kept + KEPT_HASHERS; slot++) {
        is_kept = slot->hasher == hasher;
        slot->borrowers -= is_kept;
    }
    unlock(&common->guard);
    if (!is_kept) {
        tornado_destroy(hasher);
    }
}
