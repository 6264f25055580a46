/* How the readers report a problem, which stops them, and a warning, which does not. */
#ifndef CLI_PROBLEM_H
#define CLI_PROBLEM_H

#include "options.h"

#if defined(__MINGW32__) && !defined(__clang__)
#define LIKE_PRINTF(place) __attribute__((format(gnu_printf, place, (place) + 1)))
#elif defined(__GNUC__)
#define LIKE_PRINTF(place) __attribute__((format(printf, place, (place) + 1)))
#else
#define LIKE_PRINTF(place)
#endif

#define BINARY_ADVICE "this is binary data, not text; --binary reads a raw array of integers"

typedef struct input_problem {
    uint64_t line;   /* from 1; 0 where no line is at fault */
    char cause[640]; /* safe to print; empty while all is well */
} input_problem;

static inline bool has_problem(const input_problem *problem) {
    return problem->cause[0] != '\0';
}

/* Formats the cause, unless there is one already: later problems follow from the first. It returns
 * false, for its caller to return. */
LIKE_PRINTF(3) bool set_problem(input_problem *problem, uint64_t line, const char *format, ...);

LIKE_PRINTF(3)
void give_warning(const input_options *options, uint64_t line, const char *format, ...);

#endif
