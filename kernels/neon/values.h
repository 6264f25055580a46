/* Floats and rows. */
#ifndef TND_NEON_VALUES_H
#define TND_NEON_VALUES_H

#include "kernel.h"

tnd_float_loop tnd_neon_float32_keys;
tnd_float_loop tnd_neon_float64_keys;
tnd_row_loop tnd_neon_add_to_rows;

#endif
