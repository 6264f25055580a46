/* Printing named numbers, one a line or as a JSON object. No text of the user's goes into them. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include <stdbool.h>
#include <stddef.h>

typedef struct named_number {
    const char *name;
    double value; /* finite */
} named_number;

/* What a failure probability rests on. */
typedef enum bound_basis {
    BASIS_PROVED,       /* a theorem about tornado tabulation with these parameters */
    BASIS_FULLY_RANDOM, /* the analysis of a fully random function */
    BASIS_UNPROVED      /* a theorem about other parameters */
} bound_basis;

/* The basis comes last, as numbers that are 0 or 1, for programs that read every value as one. */
void print_report(const named_number *numbers, size_t count, bound_basis basis, bool as_json);

#endif
