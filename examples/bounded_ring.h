/* Consistent hashing with bounded loads. load_balancer.c uses it, and so does an experiment.
 *
 * Keys and servers are hashed to a ring, each server to several points. The keys take turns in the
 * order of their hashes: each walks on to the first point whose server has room. So the assignment
 * follows from the two sets alone, whatever the order in which they came. */
#ifndef BOUNDED_RING_H
#define BOUNDED_RING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Servers are numbered from 0 to RING_SERVERS - 1. */
enum { RING_KEYS = 4096, RING_SERVERS = 256, POINTS_OF_A_SERVER = 8 };

#define NO_SERVER UINT32_MAX

/* A key and where it is stored, or a point and whose it is. */
typedef struct ring_entry {
    uint64_t hash;
    uint32_t server;
} ring_entry;

typedef struct ring_list {
    size_t count;
    ring_entry entries[RING_KEYS]; /* by rising hash */
} ring_list;

/* Start from zeros, and set slack_percent. After a change, call rebalance. */
typedef struct ring {
    uint32_t slack_percent; /* the room beyond the mean load */
    ring_list keys, points;
    bool has_server[RING_SERVERS];
} ring;

/* The place of the first entry with this hash or a higher one. */
static inline size_t place_in_list(const ring_list *list, uint64_t hash) {
    size_t low = 0;
    for (size_t high = list->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (list->entries[middle].hash < hash) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static inline bool add_to_list(ring_list *list, uint64_t hash, uint32_t server) {
    if (list->count == RING_KEYS) {
        return false;
    }
    size_t place = place_in_list(list, hash);
    ring_entry *at = list->entries + place;
    memmove(at + 1, at, (list->count++ - place) * sizeof *at);
    *at = (ring_entry){hash, server};
    return true;
}

static inline bool has_key_at(const ring *all, size_t place, uint64_t hash) {
    return place < all->keys.count && all->keys.entries[place].hash == hash;
}

/* As of the last call of rebalance; NO_SERVER for an unknown key. */
static inline uint32_t server_of_key(const ring *all, uint64_t hash) {
    size_t place = place_in_list(&all->keys, hash);
    return has_key_at(all, place, hash) ? all->keys.entries[place].server : NO_SERVER;
}

/* These four return false, and change nothing, if there is no room or no such key or server. */
static inline bool add_key(ring *all, uint64_t hash) {
    return add_to_list(&all->keys, hash, NO_SERVER);
}

static inline bool remove_key(ring *all, uint64_t hash) {
    size_t place = place_in_list(&all->keys, hash);
    ring_entry *at = all->keys.entries + place;
    if (!has_key_at(all, place, hash)) {
        return false;
    }
    memmove(at, at + 1, (--all->keys.count - place) * sizeof *at);
    return true;
}

static inline bool add_server(ring *all, uint32_t server,
                              const uint64_t hashes[POINTS_OF_A_SERVER]) {
    if (server >= RING_SERVERS || all->has_server[server]) {
        return false;
    }
    for (size_t i = 0; i < POINTS_OF_A_SERVER; i++) {
        (void)add_to_list(&all->points, hashes[i], server); /* all servers' points fit */
    }
    all->has_server[server] = true;
    return true;
}

static inline bool remove_server(ring *all, uint32_t server) {
    if (server >= RING_SERVERS || !all->has_server[server]) {
        return false;
    }
    size_t kept = 0;
    for (size_t i = 0; i < all->points.count; i++) {
        all->points.entries[kept] = all->points.entries[i];
        kept += all->points.entries[i].server != server;
    }
    all->points.count = kept;
    all->has_server[server] = false;
    return true;
}

/* Deals the total room out as evenly as can be. One cap for all would rise or fall for every server
 * at once, and so let one new key move many. */
static inline void deal_room(const ring *all, size_t room[RING_SERVERS]) {
    size_t total = (all->keys.count * (100 + (size_t)all->slack_percent) + 99) / 100;
    size_t servers = all->points.count / POINTS_OF_A_SERVER;
    for (size_t server = 0, dealt = 0; server < RING_SERVERS; server++) {
        room[server] = all->has_server[server] ? total / servers + (dealt++ < total % servers) : 0;
    }
}

/* Gives every key its server, or NO_SERVER if there is none, and returns the number of keys that
 * have to leave the one they had. For brevity it passes over all the keys. */
static inline size_t rebalance(ring *all) {
    const ring_list *points = &all->points;
    size_t room[RING_SERVERS];
    deal_room(all, room);
    size_t moved = 0;
    size_t next =
        0; /* counts on past the end of the ring; the points behind it are passed or full */
    for (ring_entry *key = all->keys.entries; key < all->keys.entries + all->keys.count; key++) {
        uint32_t server = NO_SERVER;
        if (points->count > 0) {
            while ((next < points->count && points->entries[next].hash < key->hash) ||
                   room[points->entries[next % points->count].server] == 0) {
                next++;
            }
            server = points->entries[next % points->count].server;
            room[server]--;
        }
        moved += key->server != NO_SERVER && key->server != server;
        key->server = server;
    }
    return moved;
}

#endif
