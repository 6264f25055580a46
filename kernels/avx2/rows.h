/* A column's contributions to the keys of rows, four at a time. */
#ifndef TND_AVX2_ROWS_H
#define TND_AVX2_ROWS_H

#include "kernel.h"

tnd_row_loop tnd_avx2_add_to_rows;

#endif
