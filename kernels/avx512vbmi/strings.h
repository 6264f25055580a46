/* Groups of strings, eight at a time, a string to a lane. Masked loads stop at their ends. */
#ifndef TND_AVX512VBMI_STRINGS_H
#define TND_AVX512VBMI_STRINGS_H

#include "kernel.h"

tnd_group_loop tnd_avx512_sign_group;

#endif
