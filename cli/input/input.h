/* Turns a stream of bytes into batches of keys, in bounded memory. It knows nothing of files, and
 * neither the keys nor a problem depend on how the bytes are cut into reads.
 *
 *     bytes -> formats, gzip -> arrays (raw or .npy)
 *                            -> decoder -> window -> integer_lines, string_lines or csv
 */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include "batch.h"
#include "options.h"
#include "problem.h"
#include "source.h"

typedef struct input input;

/* NULL without memory. What the options point to must outlive the input. */
input *input_create(byte_source source, const input_options *options);
void input_destroy(input *in);

/* The next keys, or NULL at the end or at a problem. They last until the next call. Every key
 * before a problem is delivered. */
const key_batch *input_next(input *in);

/* What stopped the input, or NULL. */
const input_problem *input_failure(const input *in);

#endif
