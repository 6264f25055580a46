/* Messages on standard error. Anything may be formatted: it is escaped for the terminal. */
#ifndef CLI_MESSAGES_H
#define CLI_MESSAGES_H

#include <tornadohash/base.h>

#include "input/problem.h"

enum { EXIT_FAILED = 1, EXIT_USAGE = 2 };

#define WRITE_FAILED "cannot write to standard output: %s"

LIKE_PRINTF(2) _Noreturn void stop(int exit_status, const char *format, ...);

/* Prints a message in the same way, and goes on. */
LIKE_PRINTF(1) void tell(const char *format, ...);

/* Stops unless the status is TORNADO_OK. `error` may be NULL. */
void require(tornado_status status, const tornado_error *error);

#endif
