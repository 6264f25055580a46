/* Groups of strings, four at a time, a string to a lane. */
#ifndef TND_NEON_STRINGS_H
#define TND_NEON_STRINGS_H

#include "kernel.h"

tnd_group_loop tnd_neon_sign_group;

#endif
