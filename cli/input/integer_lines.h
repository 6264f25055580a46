/* One integer a line. Spaces and leading zeros may run on for any length. */
#ifndef CLI_INTEGER_LINES_H
#define CLI_INTEGER_LINES_H

#include "batch.h"
#include "window.h"

/* No integer's line is longer than this once its runs are shortened. The window is refilled with
 * at most INTEGER_LOOKAHEAD unread bytes, which allows for a character that is not yet whole. */
enum { LONGEST_INTEGER_LINE = 1024, INTEGER_LOOKAHEAD = LONGEST_INTEGER_LINE + 8 };

/* Adds keys to an empty batch: none only at the end or at a problem. It waits for more text only
 * while it has no key. */
void read_integers(window *text, key_batch *batch);

#endif
