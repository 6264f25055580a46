/* String views, read as they lie: two to a vector, with no pointers or sizes in between. */
#ifndef TND_AVX2_VIEWS_H
#define TND_AVX2_VIEWS_H

#include "kernel.h"

TND_AVX2 tnd_distant_view_loop tnd_avx2_find_distant_views;
TND_AVX2 tnd_inline_view_loop tnd_avx2_sign_inline_views;

#endif
