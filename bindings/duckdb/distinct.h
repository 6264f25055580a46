/* The state of an aggregate. A group may be one of millions, so it holds its distinct hashes
 * themselves until they would take more room than a sketch. Which form it has follows from the set
 * alone. DuckDB may move a state, and may read one from several threads. */
#ifndef TORNADO_DUCKDB_DISTINCT_H
#define TORNADO_DUCKDB_DISTINCT_H

#include "call.h"
#include "tornadohash/hll.h"

enum { FEW_HASHES = 6 };

typedef enum distinct_form { FORM_FEW, FORM_TABLE, FORM_SKETCH } distinct_form;

/* All zeros before its first row. */
typedef struct distinct {
    uint64_t seed;
    uint32_t count;    /* of hashes, until they are a sketch */
    uint8_t precision; /* 0 until a seed is set */
    uint8_t form;
    union {
        uint64_t few[FEW_HASHES];
        struct {
            claim ticket;
            uint64_t *slots;     /* of a table */
            uint32_t capacity;   /* its number of slots, a power of two */
            tornado_hll *sketch; /* or else this */
        } held;
    } as;
} distinct;

/* Where a table's search begins. A query may have picked its keys by any bits of their hashes, so
 * all of the bits have a say. */
static inline size_t first_slot(const distinct *set, uint64_t hash) {
    return (size_t)((hash * GOLDEN_MULTIPLIER >> 32) * set->as.held.capacity >> 32);
}

/* Frees what it holds, and makes it all zeros. */
void reset_distinct(distinct *set);

/* Adds hashes, less that of NULL. Fails if the set has another seed or precision. */
bool add_hashes(sql_call *call, distinct *set, uint64_t seed, uint32_t precision,
                const uint64_t *hashes, size_t count);

/* Asks the CPU for the memory that adding this hash will need. */
static inline void prefetch_for_hash(const distinct *set, uint64_t hash) {
#ifdef __GNUC__
    if (set->form == FORM_TABLE) {
        __builtin_prefetch(&set->as.held.slots[first_slot(set, hash)]);
        __builtin_prefetch(set->as.held.ticket.entry);
    }
#else
    (void)set, (void)hash;
#endif
}

/* Adds a sketch to a set that has only ever taken sketches. */
bool add_sketch(sql_call *call, distinct *set, const tornado_hll *sketch);

bool add_distinct(sql_call *call, distinct *set, const distinct *other);

/* The exact number of hashes, or once they are a sketch, its rounded estimate. */
bool count_distinct(sql_call *call, const distinct *set, int64_t *count);

/* Writes the set's sketch, or NULL if it has had no row. */
bool save_distinct(sql_call *call, const distinct *set, duckdb_vector blobs, size_t row);

#endif
