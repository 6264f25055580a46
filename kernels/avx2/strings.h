/* Groups of strings, four at a time, a string to a lane. */
#ifndef TND_AVX2_STRINGS_H
#define TND_AVX2_STRINGS_H

#include "kernel.h"

tnd_group_loop tnd_avx2_sign_group;

#endif
