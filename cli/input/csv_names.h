/* What --column asks for, and where a header has it. */
#ifndef CLI_CSV_NAMES_H
#define CLI_CSV_NAMES_H

#include "csv_sample.h"

/* Bare digits may be either a name or a number. The prefixes name: and number: say which. */
typedef struct column_choice {
    span name;
    size_t number; /* from 1 */
    bool may_be_name, may_be_number;
} column_choice;

column_choice parse_column_choice(const char *given);

typedef struct name_matches {
    size_t count;
    size_t first, second; /* fields, from 0 */
} name_matches;

/* Spaces around a name do not count. Letter case counts only where some field has the exact name.
 */
name_matches match_name(const csv_sample *sample, const sample_row *row, span name);

/* The field that a choice stands for in a table whose first row this is. False, with a problem, if
 * there is none or more than one. */
bool locate_column(const csv_sample *sample, const sample_row *row, bool is_header,
                   column_choice choice, size_t *field, input_problem *problem);

/* Sets a problem that lists the row's fields, and returns false. */
bool refuse_name(const csv_sample *sample, const sample_row *row, span name,
                 input_problem *problem);

#endif
