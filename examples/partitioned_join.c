/* A partitioned hash join, on a key of strings:
 *
 *     SELECT * FROM shops JOIN orders ON shops.town = orders.town
 *
 * Both sides have duplicates and NULLs. The high half of a hash picks a partition, small enough for
 * its groups to stay in the cache. The groups number the partition's distinct towns, and a chain
 * for each number lists its shops. With --rows, it prints both tables and their join as CSV. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tornadohash.h>

enum { SHOPS = 20000, ORDERS = 50000, TOWNS = 12000, PARTS = 16, LONGEST_TOWN = 40 };

#define END_OF_CHAIN UINT32_MAX

typedef struct relation {
    size_t count;
    /* The towns, as in Arrow. */
    int32_t *offsets;
    char *letters;
    uint8_t *validity;
    /* Filled in by partition(): the row numbers of partition 0, then of partition 1, and so on. */
    uint32_t *order;
    uint32_t part_sizes[PARTS];
} relation;

static tornado_error error;

static void check(bool condition, const char *failure) {
    if (!condition) {
        (void)fprintf(stderr, "partitioned_join: %s\n", failure);
        exit(EXIT_FAILURE);
    }
}

static void *allocate(size_t count, size_t size) {
    void *array = calloc(count, size);
    check(array != NULL, "out of memory");
    return array;
}

/* The towns of the selected rows, or of all, where they lie. */
static tornado_column towns_of(const relation *side, const uint32_t *selection) {
    tornado_column towns = tornado_column_of(TORNADO_TYPE_OFFSETS32, side->offsets, side->count);
    towns.data = side->letters;
    towns.validity = side->validity;
    towns.selection = selection;
    return towns;
}

static bool has_town(const relation *side, size_t row) {
    return side->validity[row / 8] >> row % 8 & 1;
}

static void partition(const tornado_hasher *hasher, relation *side) {
    tornado_column towns = towns_of(side, NULL);
    side->order = allocate(side->count, sizeof *side->order);
    uint32_t *parts = allocate(side->count, sizeof *parts);
    bool failed = tornado_partition_column(hasher, &towns, side->count, PARTS, parts, &error) ||
                  tornado_group_by_partition(parts, side->count, PARTS, side->part_sizes,
                                             side->order, &error);
    check(!failed, error.message);
    free(parts);
}

typedef struct part {
    const relation *side;
    const uint32_t *rows;
    size_t count;
} part;

typedef void match_handler(uint32_t shop, uint32_t order);

static void join_part(tornado_groups *groups, part build, part probe, match_handler *emit) {
    uint32_t *ids = allocate(build.count + probe.count + 1, sizeof *ids);
    uint32_t *found = ids + build.count;
    tornado_column built = towns_of(build.side, build.rows);
    tornado_column probed = towns_of(probe.side, probe.rows);
    tornado_groups_clear(groups);
    bool failed = tornado_groups_insert(groups, &built, 1, build.count, ids, &error) ||
                  tornado_groups_find(groups, &probed, 1, probe.count, found, &error);
    check(!failed, error.message);

    size_t towns = tornado_groups_size(groups);
    uint32_t *chains = allocate(towns + build.count + 1, sizeof *chains);
    uint32_t *next = chains + towns;
    memset(chains, 0xff, towns * sizeof *chains); /* END_OF_CHAIN */
    for (uint32_t i = 0; i < build.count; i++) {
        /* NULL is a group, but in SQL it matches nothing: its chain stays empty. */
        if (has_town(build.side, build.rows[i])) {
            next[i] = chains[ids[i]];
            chains[ids[i]] = i;
        }
    }
    for (size_t i = 0; i < probe.count; i++) {
        uint32_t match = found[i] == TORNADO_GROUPS_ABSENT ? END_OF_CHAIN : chains[found[i]];
        for (; match != END_OF_CHAIN; match = next[match]) {
            emit(build.rows[match], probe.rows[i]);
        }
    }
    free(chains);
    free(ids);
}

/* Calls `emit` for each pair of matching rows. The partitions could run on separate threads. */
static void join(relation *shops, relation *orders, match_handler *emit) {
    tornado_hasher *hasher;
    tornado_status status = tornado_create_random(NULL, &hasher);
    check(status == TORNADO_OK, tornado_status_text(status));
    tornado_groups *groups;
    check(tornado_groups_create(hasher, NULL, &groups, &error) == TORNADO_OK, error.message);
    partition(hasher, shops);
    partition(hasher, orders);
    part build = {shops, shops->order, 0};
    part probe = {orders, orders->order, 0};
    for (size_t p = 0; p < PARTS; p++) {
        build = (part){shops, build.rows + build.count, shops->part_sizes[p]};
        probe = (part){orders, probe.rows + probe.count, orders->part_sizes[p]};
        join_part(groups, build, probe, emit);
    }
    tornado_groups_destroy(groups);
    tornado_destroy(hasher);
}

/* The rest makes up data whose join is known, and checks the result. */

static bool prints_rows;
static size_t pairs;

/* A row without a town keeps its letters, which must not match either. */
static bool lacks_town(size_t row) {
    return row % 11 == 0;
}

static size_t town_number(size_t row, bool is_order) {
    return row * row % (is_order ? TOWNS + 7 : TOWNS + 1);
}

static relation make_relation(size_t count, bool is_orders) {
    relation side = {.count = count,
                     .offsets = allocate(count + 1, sizeof *side.offsets),
                     .letters = allocate(count, LONGEST_TOWN),
                     .validity = allocate((count + 7) / 8, 1)};
    for (size_t row = 0; row < count; row++) {
        int number = (int)town_number(row, is_orders);
        char *town = side.letters + side.offsets[row];
        int size = snprintf(town, LONGEST_TOWN, "%s %d",
                            number % 3 ? "Vik" : "Saint Mary on the Water", number);
        side.offsets[row + 1] = side.offsets[row] + size;
        side.validity[row / 8] |= (uint8_t)(!lacks_town(row) << row % 8);
        if (prints_rows) {
            printf("%s,%d,,%s\n", is_orders ? "order" : "shop", (int)row,
                   lacks_town(row) ? "" : town);
        }
    }
    return side;
}

static void free_relation(relation *side) {
    free(side->offsets);
    free(side->letters);
    free(side->validity);
    free(side->order);
}

static void note_match(uint32_t shop, uint32_t order) {
    check(!lacks_town(shop) && !lacks_town(order), "a NULL matched");
    check(town_number(shop, false) == town_number(order, true), "different towns matched");
    pairs++;
    if (prints_rows) {
        printf("match,%d,%d,\n", (int)shop, (int)order);
    }
}

static size_t count_pairs(void) {
    static size_t shops_in[TOWNS + 7];
    size_t total = 0;
    for (size_t shop = 0; shop < SHOPS; shop++) {
        shops_in[town_number(shop, false)] += !lacks_town(shop);
    }
    for (size_t order = 0; order < ORDERS; order++) {
        total += lacks_town(order) ? 0 : shops_in[town_number(order, true)];
    }
    return total;
}

int main(int argument_count, char **arguments) {
    prints_rows = argument_count == 2 && strcmp(arguments[1], "--rows") == 0;
    check(argument_count == 1 || prints_rows, "the only option is --rows");
    relation shops = make_relation(SHOPS, false);
    relation orders = make_relation(ORDERS, true);
    join(&shops, &orders, note_match);
    check(pairs == count_pairs(), "a match is missing or repeated");
    if (!prints_rows) {
        printf("%d shops and %d orders make %d pairs\n", SHOPS, ORDERS, (int)pairs);
    }
    free_relation(&shops);
    free_relation(&orders);
}
