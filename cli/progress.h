/* The line of progress on standard error, which is a terminal. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

/* With its NUL. A longer line would wrap, and could not be overwritten. */
enum { LONGEST_PROGRESS = 80 };

/* Replaces the line. A signal that ends the command, such as Ctrl-C's, erases it first. */
void show_progress(const char *line);

void erase_progress(void);

#endif
