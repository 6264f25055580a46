#include "repeats.h"

#include <string.h>

/* A string_t. Two that are equal stand for the same string, so no pointer is ever followed. */
typedef struct view {
    uint64_t head, tail;
} view;

enum {
    SLOT_BITS = 12,
    MOST_VIEWS = 256,
    /* A column that hardly repeats itself in its first rows is left alone at little cost. */
    TRIAL_ROWS = 64,
    MOST_VIEWS_IN_TRIAL = 60
};

/* A view is listed again if another has taken its slot meanwhile, which costs only time. */
typedef struct view_list {
    tornado_column column;
    view views[MOST_VIEWS];
    uint8_t latest_in_slot[1 << SLOT_BITS];
} view_list;

static size_t slot_of(view string) {
    uint64_t mixed = (string.head + (string.tail << 23 | string.tail >> 41)) * GOLDEN_MULTIPLIER;
    return (size_t)(mixed >> (64 - SLOT_BITS));
}

static view view_at(const view *strings, const uint64_t *validity, size_t row) {
    return is_present(validity, row) ? strings[row] : (view){0, 0};
}

/* Gives rows their places in the list, and returns the first whose view is not found there. */
static inline size_t place_known(const view_list *list, const view *strings,
                                 const uint64_t *validity, size_t row, size_t end,
                                 uint8_t *places) {
    for (; row < end; row++) {
        view string = view_at(strings, validity, row);
        uint8_t place = list->latest_in_slot[slot_of(string)];
        const view *known = &list->views[place];
        if (((known->head ^ string.head) | (known->tail ^ string.tail)) != 0) {
            break;
        }
        places[row] = place;
    }
    return row;
}

/* Returns false as soon as the column proves to have too many views. */
static bool list_views(view_list *list, const tornado_column *column, uint8_t *places) {
    const view *strings = column->values;
    const uint64_t *validity = column->validity;
    /* Every slot starts out with the empty string, which also stands in under a NULL. */
    list->column = tornado_column_of(TORNADO_TYPE_POINTER_VIEW, list->views, 1);
    list->views[0] = (view){0, 0};
    memset(list->latest_in_slot, 0, sizeof list->latest_in_slot);
    for (size_t row = 0;; row++) {
        /* A column without NULLs gets a loop that does not look for them. */
        row = validity == NULL ? place_known(list, strings, NULL, row, column->length, places)
                               : place_known(list, strings, validity, row, column->length, places);
        if (row == column->length) {
            return true;
        }
        if (list->column.length == (row < TRIAL_ROWS ? MOST_VIEWS_IN_TRIAL : MOST_VIEWS)) {
            return false;
        }
        view string = view_at(strings, validity, row);
        places[row] = (uint8_t)list->column.length++;
        list->views[places[row]] = string;
        list->latest_in_slot[slot_of(string)] = places[row];
    }
}

bool fold_repeats(sql_call *call, tornado_column *column) {
    if (column->length <= MOST_VIEWS) {
        return true;
    }
    view_list *list = scratch(call, 1, sizeof *list);
    uint8_t *places = scratch(call, column->length, sizeof *places);
    if (list == NULL || places == NULL) {
        return false;
    }
    if (list_views(list, column, places)) {
        column->type = TORNADO_TYPE_UINT8;
        column->values = places;
        column->encoding = TORNADO_DICTIONARY;
        column->dictionary = &list->column;
    }
    return true;
}
