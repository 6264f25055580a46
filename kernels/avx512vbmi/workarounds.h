/* What keeps compilers from undoing this kernel's loops. None of it changes a value. */
#ifndef TND_AVX512VBMI_WORKAROUNDS_H
#define TND_AVX512VBMI_WORKAROUNDS_H

#include "kernels/avx2/workarounds.h"
#include "simd.h"

/* Clang would turn blends by known masks into two-table permutes, and complements into moves. */
TND_AVX512 TND_INLINE uint64_t tnd_opaque_mask(uint64_t mask) {
#if TND_STEERS_COMPILER
    __asm__("" : "+Yk"(mask));
#endif
    return mask;
}

/* tnd_as_written for a vector. Where a loop needs every register, any other order would spill. */
TND_AVX512_BASE TND_INLINE __m512i avx512_as_written(__m512i vector) {
#if TND_STEERS_COMPILER
    __asm__ volatile("" : "+v"(vector));
#endif
    return vector;
}

/* gcc would load a plane again for each use, and clang would copy a row through the stack. */
TND_AVX512 TND_INLINE __m512i tnd_load_once(const void *from) {
    __m512i loaded = _mm512_loadu_si512(from);
#if TND_STEERS_COMPILER
    __asm__("" : "+v"(loaded));
#endif
    return loaded;
}

#endif
