/* Chosen columns of a CSV file, as integers or as strings. An empty cell is NULL. */
#ifndef CLI_CSV_H
#define CLI_CSV_H

#include "batch.h"
#include "window.h"

typedef struct csv_reader csv_reader;

/* NULL without memory. The window must be able to hold the longest row and a mark, unread. */
csv_reader *csv_create(window *text);
void csv_destroy(csv_reader *reader);

/* Adds keys to an empty batch: none only at the end or at a problem. After the sample of the first
 * lines, it waits for more text only while it has no key. */
void read_csv(csv_reader *reader, key_batch *batch);

#endif
