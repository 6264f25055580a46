/* Knows a file's format by its first bytes, so that headers and packed bytes are never hashed. */
#ifndef CLI_FORMATS_H
#define CLI_FORMATS_H

#include "problem.h"
#include "source.h"

#define NPY_MAGIC "\x93NUMPY"

typedef enum format_kind { FORMAT_PLAIN, FORMAT_GZIP, FORMAT_NPY, FORMAT_FOREIGN } format_kind;

/* For a foreign format it sets a problem, which names it. It waits for bytes only while those that
 * it has could start a known format. */
format_kind identify_format(peeker *start, const input_options *options, input_problem *problem);

#endif
