/* The memory that the groups of one database hold, which DuckDB neither counts nor spills.
 *
 * When a query stops before it has read all of its groups, DuckDB never destroys the rest, and
 * nothing tells an extension that a query is over. So a full budget first drops the blocks that
 * have gone unchanged for longest. Those of a query that is over are older than any of a later one.
 * A group that is still wanted finds its block gone, and fails.
 *
 *     a group's state:  claim --> entry --> block
 *
 * An entry outlives its block, and counts how often it has lost one. A claim is good while that
 * count is the one that it remembers. */
#ifndef TORNADO_DUCKDB_BUDGET_H
#define TORNADO_DUCKDB_BUDGET_H

#include <stdbool.h>
#include <stdint.h>

typedef struct budget budget;

typedef struct block {
    void *memory;
    void (*destroy)(void *memory);
    uint32_t size;
} block;

typedef struct budget_entry {
    uint64_t last_change;
    uint32_t drops;
    block held; /* in a free entry, the size is 0 and the memory is the next free entry */
    budget *owner;
} budget_entry;

typedef struct claim {
    budget_entry *entry;
    uint32_t drops;
} claim;

/* One thread's use of the blocks. None is dropped during a visit, except in make_room. */
typedef struct visit {
    budget *place;
    uint64_t time;
    bool found_it_full;
} visit;

/* Returns NULL if out of memory. */
budget *create_budget(uint64_t limit);
/* Destroys the blocks that are left. Accepts NULL. */
void destroy_budget(budget *place);
uint64_t budget_limit(const budget *place);

/* Says that a query may have begun, or may be about to end. Only blocks that last changed before
 * such a sign are ever dropped, so a query that needs too much by itself is refused at once. */
void note_turn_of_queries(budget *place);

visit begin_visit(budget *place);
/* If the visit has found the budget full, this makes room, or returns false. */
bool end_visit(const visit *current);

/* Takes charge of a block. If out of memory, it destroys the block and returns false. */
bool claim_block(visit *current, block fresh, claim *made);

/* Destroys the block, unless it has been dropped. It needs no visit. */
void release_block(claim given_up);

/* Does so in the middle of a visit. Any claim may have lapsed afterwards. */
bool make_room(visit *current);

static inline bool is_good(claim held) {
    return held.entry->drops == held.drops;
}

static inline void note_change(const visit *current, claim held) {
    held.entry->last_change = current->time;
}

#endif
