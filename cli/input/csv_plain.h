/* The fast path of CSV, for rows that leave nothing to judge: they have the usual number of fields
 * and no quotes, and each chosen cell is a bare integer, or a string without spaces around it. */
#ifndef CLI_CSV_PLAIN_H
#define CLI_CSV_PLAIN_H

#include "csv_cells.h"

/* Whether the table and the flags allow such rows at all. */
bool may_have_plain_rows(const csv_cells *chosen, const csv_layout *layout);

/* Adds rows to the batch until one is not plain, and returns their number. A row that may be the
 * header again, or that starts with "total", is not. */
size_t read_plain_rows(const csv_cells *chosen, const csv_layout *layout, span header,
                       key_batch *batch);

#endif
