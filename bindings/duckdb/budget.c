#include "budget.h"

#include <stdlib.h>

#include "locks.h"

enum { SLAB_ENTRIES = 1024 };

typedef struct slab {
    struct slab *next;
    budget_entry entries[SLAB_ENTRIES];
} slab;

/* The locks are taken in the order in which they stand here. */
struct budget {
    uint64_t limit;
    mutex queue; /* held while waiting at the gate, so that visits cannot starve a drop */
    uint64_t time, time_of_turn;
    gate visitors;
    mutex guard; /* of all that follows */
    uint64_t held;
    slab *slabs;
    budget_entry *first_free;
};

budget *create_budget(uint64_t limit) {
    budget *place = calloc(1, sizeof *place);
    if (place != NULL && create_mutex(&place->queue)) {
        if (create_gate(&place->visitors)) {
            if (create_mutex(&place->guard)) {
                place->limit = limit;
                return place;
            }
            destroy_gate(&place->visitors);
        }
        destroy_mutex(&place->queue);
    }
    free(place);
    return NULL;
}

uint64_t budget_limit(const budget *place) {
    return place->limit;
}

/* Returns the block that the entry held. */
static block free_entry(budget_entry *entry) {
    budget *place = entry->owner;
    block held = entry->held;
    place->held -= held.size;
    entry->held = (block){.memory = place->first_free};
    place->first_free = entry;
    return held;
}

static void drop_changed_before(budget *place, uint64_t time) {
    for (slab *at = place->slabs; at != NULL; at = at->next) {
        for (budget_entry *entry = at->entries; entry < at->entries + SLAB_ENTRIES; entry++) {
            if (entry->held.size != 0 && entry->last_change < time) {
                entry->drops++;
                block dropped = free_entry(entry);
                dropped.destroy(dropped.memory);
            }
        }
    }
}

void destroy_budget(budget *place) {
    if (place == NULL) {
        return;
    }
    drop_changed_before(place, UINT64_MAX);
    while (place->slabs != NULL) {
        slab *first = place->slabs;
        place->slabs = first->next;
        free(first);
    }
    destroy_mutex(&place->guard);
    destroy_gate(&place->visitors);
    destroy_mutex(&place->queue);
    free(place);
}

void note_turn_of_queries(budget *place) {
    lock(&place->queue);
    place->time_of_turn = place->time;
    unlock(&place->queue);
}

visit begin_visit(budget *place) {
    lock(&place->queue);
    visit begun = {.place = place, .time = ++place->time};
    enter_with_others(&place->visitors);
    unlock(&place->queue);
    return begun;
}

static void add_slab(budget *place) {
    slab *added = calloc(1, sizeof *added);
    if (added != NULL) {
        added->next = place->slabs;
        place->slabs = added;
        for (size_t i = SLAB_ENTRIES; i-- > 0;) {
            added->entries[i].owner = place;
            free_entry(&added->entries[i]);
        }
    }
}

/* Making room reads every entry, so it waits until there is a good deal to drop. */
static bool is_full(const budget *place) {
    return place->held > place->limit + place->limit / 32;
}

bool claim_block(visit *current, block fresh, claim *made) {
    budget *place = current->place;
    lock(&place->guard);
    if (place->first_free == NULL) {
        add_slab(place);
    }
    budget_entry *entry = place->first_free;
    if (entry != NULL) {
        place->first_free = entry->held.memory;
        place->held += fresh.size;
        entry->held = fresh;
        entry->last_change = current->time;
        *made = (claim){entry, entry->drops};
        current->found_it_full = is_full(place);
    }
    unlock(&place->guard);
    if (entry == NULL) {
        fresh.destroy(fresh.memory);
    }
    return entry != NULL;
}

void release_block(claim given_up) {
    budget *place = given_up.entry->owner;
    lock(&place->guard);
    block released = is_good(given_up) ? free_entry(given_up.entry) : (block){0};
    unlock(&place->guard);
    if (released.destroy != NULL) {
        released.destroy(released.memory);
    }
}

static uint64_t size_changed_since(const budget *place, uint64_t time) {
    uint64_t size = 0;
    for (const slab *at = place->slabs; at != NULL; at = at->next) {
        for (size_t i = 0; i < SLAB_ENTRIES; i++) {
            size += at->entries[i].last_change >= time ? at->entries[i].held.size : 0;
        }
    }
    return size;
}

/* The earliest time such that the blocks changed since then fit the limit, if it is no later than
 * just after the turn of queries. */
static uint64_t earliest_time_to_keep(const budget *place) {
    uint64_t too_early = 0, late_enough = place->time_of_turn + 1;
    while (late_enough - too_early > 1) {
        uint64_t middle = too_early + (late_enough - too_early) / 2;
        if (size_changed_since(place, middle) > place->limit) {
            too_early = middle;
        } else {
            late_enough = middle;
        }
    }
    return late_enough;
}

bool end_visit(const visit *current) {
    budget *place = current->place;
    leave_with_others(&place->visitors);
    if (!current->found_it_full) {
        return true;
    }
    lock(&place->queue);
    enter_alone(&place->visitors);
    lock(&place->guard);
    if (is_full(place)) {
        drop_changed_before(place, earliest_time_to_keep(place));
    }
    bool has_room = !is_full(place);
    if (!has_room) {
        place->time_of_turn = place->time; /* the refusal ends a query */
    }
    unlock(&place->guard);
    leave_alone(&place->visitors);
    unlock(&place->queue);
    return has_room;
}

bool make_room(visit *current) {
    bool has_room = end_visit(current);
    *current = begin_visit(current->place);
    return has_room;
}
