/* Keeps whole rows of CSV in a window: first a sample to find the layout, and then the rest. */
#ifndef CLI_CSV_TEXT_H
#define CLI_CSV_TEXT_H

#include "csv_layout.h"

typedef struct csv_text {
    window *window;
    bool ended; /* the window has all that there is */
} csv_text;

/* Finds the layout, and moves to the first row of data. False at a problem, or if there is none. */
bool csv_text_start(csv_text *text, csv_layout *layout);

/* Adds to a window that has no whole row. False at the end or at a problem. */
bool csv_text_extend(csv_text *text);

/* Whether a row of this size is within the limit. If not, it sets a problem. */
bool csv_text_allows(csv_text *text, size_t row_size);

#endif
