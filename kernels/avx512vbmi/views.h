/* String views, read as they lie: four to a vector, with no pointers or sizes in between. */
#ifndef TND_AVX512VBMI_VIEWS_H
#define TND_AVX512VBMI_VIEWS_H

#include "kernel.h"

TND_AVX512_BASE tnd_inline_view_loop tnd_avx512_sign_inline_views;

#endif
