#include "distinct.h"

#include <inttypes.h>
#include <stdlib.h>

#include "blobs.h"
#include "estimate.h"
#include "numbers.h"

/* A table uses linear probing, and is at most half full. A vacant slot holds the hash of NULL,
 * which is never added. */
enum { FIRST_CAPACITY = 32 };

/* A sketch counts against the budget as its registers, but even the smallest takes about this. */
enum { LEAST_SIZE = 256 };

/* A table that holds this many is as large as a sketch. */
static uint32_t most_hashes(const distinct *set) {
    return ((uint32_t)1 << set->precision) / (2 * (uint32_t)sizeof(uint64_t));
}

/* The slot that holds the hash, or else the one that should. */
static uint64_t *slot_for(const distinct *set, uint64_t hash, uint64_t null_hash) {
    uint64_t *slots = set->as.held.slots;
    size_t at = first_slot(set, hash);
    while (slots[at] != hash && slots[at] != null_hash) {
        at = (at + 1) & (set->as.held.capacity - 1);
    }
    return &slots[at];
}

/* What a set holds before it is a sketch. The hash of NULL may be among them, and is no member. */
static const uint64_t *held_hashes(const distinct *set, size_t *count) {
    *count = set->form == FORM_TABLE ? set->as.held.capacity : set->count;
    return set->form == FORM_TABLE ? set->as.held.slots : set->as.few;
}

void reset_distinct(distinct *set) {
    if (set->form != FORM_FEW) {
        release_block(set->as.held.ticket);
    }
    *set = (distinct){0};
}

static bool check_not_dropped(sql_call *call, const distinct *set) {
    return set->form == FORM_FEW || is_good(set->as.held.ticket) || fail_over_budget(call);
}

/* Comes first in any change to a set, since making room may drop any block. */
static inline bool begin_change(sql_call *call, distinct *set) {
    if (call->groups.found_it_full && !make_room(&call->groups)) {
        return fail_over_budget(call);
    }
    if (!check_not_dropped(call, set)) {
        return false;
    }
    if (set->form != FORM_FEW) {
        note_change(&call->groups, set->as.held.ticket);
    }
    return true;
}

/* Puts in the set's place a successor that has a new block. */
static bool replace_set(sql_call *call, distinct *set, distinct successor, block fresh) {
    if (!claim_block(&call->groups, fresh, &successor.as.held.ticket)) {
        return FAIL(call, "out of memory");
    }
    reset_distinct(set);
    *set = successor;
    return true;
}

static bool grow_table(sql_call *call, distinct *set, uint64_t null_hash) {
    uint32_t capacity = set->form == FORM_TABLE ? 2 * set->as.held.capacity : FIRST_CAPACITY;
    uint32_t size = capacity * (uint32_t)sizeof(uint64_t);
    uint64_t *slots = malloc(size);
    if (slots == NULL) {
        return FAIL(call, "out of memory");
    }
    for (size_t i = 0; i < capacity; i++) {
        slots[i] = null_hash;
    }
    distinct grown = *set;
    grown.form = FORM_TABLE;
    grown.as.held.slots = slots;
    grown.as.held.capacity = capacity;
    size_t count;
    const uint64_t *hashes = held_hashes(set, &count);
    for (size_t i = 0; i < count; i++) {
        if (hashes[i] != null_hash) {
            *slot_for(&grown, hashes[i], null_hash) = hashes[i];
        }
    }
    return replace_set(call, set, grown, (block){slots, free, size});
}

/* Makes a new sketch of a set that is not one yet. */
static bool sketch_hashes(sql_call *call, const distinct *set, tornado_hll **sketch) {
    const tornado_hasher *hasher = hasher_of(call, set->seed);
    if (hasher == NULL ||
        !succeeded(call, tornado_hll_create(hasher, set->precision, NULL, sketch, &call->error))) {
        return false;
    }
    size_t count;
    const uint64_t *hashes = held_hashes(set, &count);
    if (!succeeded(call, tornado_hll_update_hashes(*sketch, hasher, hashes, count, &call->error))) {
        tornado_hll_destroy(*sketch);
        return false;
    }
    return true;
}

static void destroy_sketch(void *sketch) {
    tornado_hll_destroy(sketch);
}

/* Takes charge of the sketch, even if it fails. */
static bool adopt_sketch(sql_call *call, distinct *set, tornado_hll *sketch) {
    distinct successor = *set;
    successor.form = FORM_SKETCH;
    successor.as.held.sketch = sketch;
    uint32_t registers = (uint32_t)1 << tornado_hll_precision(sketch);
    uint32_t size = registers > LEAST_SIZE ? registers : LEAST_SIZE;
    return replace_set(call, set, successor, (block){sketch, destroy_sketch, size});
}

static bool become_sketch(sql_call *call, distinct *set) {
    tornado_hll *sketch;
    return sketch_hashes(call, set, &sketch) && adopt_sketch(call, set, sketch);
}

/* Adds hashes up to the first new one for which there is no room, and returns how many it took. */
static size_t fill_few(distinct *set, const uint64_t *hashes, size_t count, uint64_t null_hash) {
    uint32_t room = most_hashes(set) < FEW_HASHES ? most_hashes(set) : FEW_HASHES;
    for (size_t i = 0; i < count; i++) {
        bool is_new = hashes[i] != null_hash;
        for (size_t held = 0; held < set->count; held++) {
            is_new &= set->as.few[held] != hashes[i];
        }
        if (is_new && set->count == room) {
            return i;
        }
        if (is_new) {
            set->as.few[set->count++] = hashes[i];
        }
    }
    return count;
}

/* The same for a table, where the hash of NULL finds itself in any vacant slot. */
static size_t fill_table(distinct *set, const uint64_t *hashes, size_t count, uint64_t null_hash) {
    uint32_t half = set->as.held.capacity / 2;
    uint32_t room = half < most_hashes(set) ? half : most_hashes(set);
    for (size_t i = 0; i < count; i++) {
        uint64_t *slot = slot_for(set, hashes[i], null_hash);
        if (*slot != hashes[i]) {
            if (set->count == room) {
                return i;
            }
            *slot = hashes[i];
            set->count++;
        }
    }
    return count;
}

static bool agree_on_settings(sql_call *call, distinct *set, uint64_t seed, uint32_t precision) {
    if (set->precision == 0) {
        set->seed = seed;
        set->precision = (uint8_t)precision;
    }
    if (set->seed != seed) {
        return FAIL(call,
                    "seed must be the same throughout a group, not %" PRIu64
                    " and %" PRIu64 HOW_TO_COUNT_ROWS,
                    set->seed, seed);
    }
    if (set->precision != precision) {
        return FAIL(call, "precision must be the same throughout a group, not %d and %d",
                    set->precision, (int)precision);
    }
    return true;
}

/* The set's change has begun. */
static bool insert_hashes(sql_call *call, distinct *set, const uint64_t *hashes, size_t count) {
    const tornado_hasher *hasher = hasher_of(call, set->seed);
    if (hasher == NULL) {
        return false;
    }
    uint64_t null_hash = call->null_hash;
    while (set->form != FORM_SKETCH) {
        size_t taken = set->form == FORM_TABLE ? fill_table(set, hashes, count, null_hash)
                                               : fill_few(set, hashes, count, null_hash);
        if (taken == count) {
            return true;
        }
        hashes += taken;
        count -= taken;
        bool is_full = set->count == most_hashes(set);
        if (!(is_full ? become_sketch(call, set) : grow_table(call, set, null_hash))) {
            return false;
        }
    }
    return tornado_hll_update_hashes(set->as.held.sketch, hasher, hashes, count, &call->error) ==
           TORNADO_OK;
}

/* The same for a sketch. A set that is not one yet holds nothing. */
static bool insert_sketch(sql_call *call, distinct *set, const tornado_hll *sketch) {
    if (set->form == FORM_SKETCH) {
        return succeeded(call, tornado_hll_merge(set->as.held.sketch, sketch, &call->error));
    }
    tornado_hll *copy;
    return succeeded(call, tornado_hll_copy(sketch, &copy)) && adopt_sketch(call, set, copy);
}

bool add_hashes(sql_call *call, distinct *set, uint64_t seed, uint32_t precision,
                const uint64_t *hashes, size_t count) {
    return begin_change(call, set) && agree_on_settings(call, set, seed, precision) &&
           insert_hashes(call, set, hashes, count);
}

bool add_sketch(sql_call *call, distinct *set, const tornado_hll *sketch) {
    return begin_change(call, set) && insert_sketch(call, set, sketch);
}

bool add_distinct(sql_call *call, distinct *set, const distinct *other) {
    if (!begin_change(call, set) || !check_not_dropped(call, other)) {
        return false;
    }
    /* Merged BLOBs have no seed. The library compares their fingerprints instead. */
    if (other->precision != 0 && !agree_on_settings(call, set, other->seed, other->precision)) {
        return false;
    }
    if (other->form != FORM_SKETCH) {
        size_t count;
        const uint64_t *hashes = held_hashes(other, &count);
        return count == 0 || insert_hashes(call, set, hashes, count);
    }
    if (set->form != FORM_SKETCH && set->count > 0 && !become_sketch(call, set)) {
        return false;
    }
    return insert_sketch(call, set, other->as.held.sketch);
}

bool count_distinct(sql_call *call, const distinct *set, int64_t *count) {
    *count = set->count;
    if (set->form != FORM_SKETCH) {
        return true;
    }
    double estimate;
    if (!check_not_dropped(call, set) || !estimate_count(call, set->as.held.sketch, &estimate)) {
        return false;
    }
    *count = estimate + 0.5 < 0x1p63 ? (int64_t)(estimate + 0.5) : INT64_MAX;
    return true;
}

bool save_distinct(sql_call *call, const distinct *set, duckdb_vector blobs, size_t row) {
    if (!check_not_dropped(call, set)) {
        return false;
    }
    if (set->form == FORM_SKETCH) {
        return save_sketch(call, set->as.held.sketch, blobs, row);
    }
    if (set->precision == 0) {
        set_null(blobs, row);
        return true;
    }
    tornado_hll *sketch;
    if (!sketch_hashes(call, set, &sketch)) {
        return false;
    }
    bool ok = save_sketch(call, sketch, blobs, row);
    tornado_hll_destroy(sketch);
    return ok;
}
