/* Each line is a string, less its line end and the byte-order marks that start it. */
#ifndef CLI_STRING_LINES_H
#define CLI_STRING_LINES_H

#include "batch.h"
#include "csv_signs.h"
#include "window.h"

/* Adds keys to an empty batch: none only at the end or at a problem. It waits for more text only
 * while it has no key. The window must be able to hold the longest row and a mark, unread. */
void read_strings(window *text, csv_signs *signs, key_batch *batch);

#endif
