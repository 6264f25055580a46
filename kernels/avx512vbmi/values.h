/* Floats, NULLs and rows, eight at a time. */
#ifndef TND_AVX512VBMI_VALUES_H
#define TND_AVX512VBMI_VALUES_H

#include "kernel.h"

TND_AVX512_BASE tnd_float_loop tnd_avx512_float64_keys;
TND_AVX512_BASE tnd_null_loop tnd_avx512_fill_nulls;
tnd_row_loop tnd_avx512_add_to_rows;

#endif
