/* The table's memory, and the probing that its two files share. */
#ifndef TND_TABLE_H
#define TND_TABLE_H

#include "hasher/hasher.h"
#include "tornadohash/keys.h"
#include "tornadohash/table.h"

/* The keys that are hashed at a time. */
#define TND_TABLE_BLOCK 1024

/* 12 bytes. With the key in the slot a lookup misses the cache once; a slot of hash and id is
 * smaller, but measured slower for its second miss. */
typedef struct tnd_slot {
    uint32_t key[2];
    uint32_t id; /* TORNADO_TABLE_ABSENT in an empty slot */
} tnd_slot;

/* One allocation, of which at most three quarters of the slots are filled. */
typedef struct tnd_table_arrays {
    uint64_t *keys; /* by id */
    tnd_slot *slots;
    /* In a small table hashing is most of a lookup. So a cheap function of each key points at a
     * guess of its id, which is checked against `keys`. A wrong or stale guess only sends the key
     * on to the slots, so no choice of keys can make this slow. NULL in a large table. */
    uint16_t *guesses;
    size_t slot_mask;
    unsigned slot_shift, guess_shift;
} tnd_table_arrays;

struct tornado_table {
    tnd_table_arrays arrays;
    size_t size, capacity;
    const tornado_hasher *hasher;
    tornado_hasher *own_hasher; /* or NULL */
    tornado_allocator allocator;
    size_t arrays_size;
};

static inline uint64_t tnd_slot_key(const tnd_slot *slot) {
    uint64_t key;
    memcpy(&key, slot->key, sizeof key);
    return key;
}

static inline void tnd_fill_slot(tnd_slot *slot, uint64_t key, uint32_t id) {
    memcpy(slot->key, &key, sizeof key);
    slot->id = id;
}

/* Takes the low half of the hash, which partitions leave free. Its top bits are used so that
 * growing, which reads the old slots in order, also writes the new ones in order. */
static inline size_t tnd_home_slot(const tnd_table_arrays *arrays, uint32_t hash) {
    return hash >> arrays->slot_shift;
}

/* The slot that holds the key, or else the empty one where it would go. */
static inline tnd_slot *tnd_probe(const tnd_table_arrays *arrays, uint64_t key, uint32_t hash) {
    size_t at = tnd_home_slot(arrays, hash);
    while (tnd_slot_key(&arrays->slots[at]) != key &&
           arrays->slots[at].id != TORNADO_TABLE_ABSENT) {
        at = (at + 1) & arrays->slot_mask;
    }
    return &arrays->slots[at];
}

static inline uint16_t *tnd_guess_of(const tnd_table_arrays *arrays, uint64_t key) {
    return &arrays->guesses[key * 0x9e3779b97f4a7c15 >> arrays->guess_shift];
}

/* The number of slots that probing for this key inspects. For tests and experiments. */
size_t tnd_table_probe_length(const tornado_table *table, uint64_t key);

#endif
