/* Works out from a text's first lines how its table is laid out. Where they leave a doubt that
 * would change the keys, it names the flag that settles it. */
#ifndef CLI_CSV_LAYOUT_H
#define CLI_CSV_LAYOUT_H

#include "csv_sample.h"

typedef struct csv_layout {
    uint8_t separator;
    bool has_header;
    bool is_fenced;              /* as a block of code in Markdown is */
    sample_row first_row;        /* the header, or else the first that is not blank */
    size_t usual_fields;         /* of the rows in the sample */
    size_t fields[MOST_COLUMNS]; /* the one that each --column stands for, from 0 */
} csv_layout;

/* `separator` is 0 to find it. False with a problem, or without one if the sample has no rows. */
bool find_layout(sample_text text, uint8_t separator, const input_options *options,
                 csv_layout *layout, input_problem *problem);

#endif
