/* Integers as people and spreadsheets write them, and the true cause when a text is not one. */
#ifndef CLI_NUMBER_H
#define CLI_NUMBER_H

#include "problem.h"
#include "span.h"

typedef enum number_kind {
    NUMBER_WHOLE,
    NUMBER_BLANK,
    NUMBER_OUT_OF_RANGE,
    NUMBER_FRACTION,
    NUMBER_EXPONENT,
    NUMBER_AMBIGUOUS, /* as 1.000, which is one or a thousand */
    NUMBER_FORMATTED, /* as $5 or (5) */
    NUMBER_BARE_HEX,
    NUMBER_MISSING, /* as NA */
    NUMBER_SEVERAL_CELLS,
    NUMBER_NOT
} number_kind;

typedef struct integer {
    uint64_t key;
    bool negative;
} integer;

/* The text lies in a window, where the byte after it is no digit or letter. */
number_kind parse_integer(span text, decimal_mark mark, integer *number);

/* The same for a row of one cell, which may be in quotes and have empty cells after it. */
number_kind parse_integer_line(span line, decimal_mark mark, integer *number);

/* Whether the text is one of the words that programs write for no value. */
bool means_missing(span text);

const char *advice_on_number(number_kind kind, bool in_table);

/* Sets the problem, and returns false. */
bool refuse_number(input_problem *problem, uint64_t line, span text, number_kind kind,
                   const char *advice);

#endif
