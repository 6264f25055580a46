#include "problem.h"

#include <stdarg.h>
#include <stdio.h>

bool set_problem(input_problem *problem, uint64_t line, const char *format, ...) {
    if (!has_problem(problem)) {
        va_list values;
        va_start(values, format);
        vsnprintf(problem->cause, sizeof problem->cause, format, values);
        va_end(values);
        problem->line = line;
    }
    return false;
}

void give_warning(const input_options *options, uint64_t line, const char *format, ...) {
    input_problem warning;
    va_list values;
    va_start(values, format);
    vsnprintf(warning.cause, sizeof warning.cause, format, values);
    va_end(values);
    options->warnings.warn(options->warnings.context, line, warning.cause);
}
