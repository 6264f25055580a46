/* The signature of one string, a word to a lane. */
#ifndef TND_NEON_SIGNATURE_H
#define TND_NEON_SIGNATURE_H

#include "kernel.h"

tnd_string_loop tnd_neon_sign;

#endif
