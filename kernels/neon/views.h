/* String views, read as they lie, with no pointers or sizes in between. */
#ifndef TND_NEON_VIEWS_H
#define TND_NEON_VIEWS_H

#include "kernel.h"

tnd_inline_view_loop tnd_neon_sign_inline_views;

#endif
