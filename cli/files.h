/* Streaming the keys of a file through a consumer, with progress on the terminal. */
#ifndef CLI_FILES_H
#define CLI_FILES_H

#include <stdbool.h>

#include "arguments.h"
#include "input/input.h"

typedef struct reading {
    input_options input;
    bool shows_progress;
    bool writes_as_it_reads; /* to standard output */
} reading;

/* Returns false to stop the command, with the message in `error`. */
typedef bool key_consumer(void *context, const key_batch *batch, tornado_error *error);

/* Reads a file, or standard input for "-", to its end. Any failure stops the command. */
void read_file(const char *path, const reading *how, key_consumer *consume, void *context);

/* The same for each of the command's files in turn, or for standard input if it has none. */
void read_files(const arguments *given, const reading *how, key_consumer *consume, void *context);

/* How a path appears in messages. */
const char *name_of_file(const char *path);

#endif
