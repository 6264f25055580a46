/* What keeps compilers from undoing this kernel's loops. None of it changes a value. */
#ifndef TND_AVX2_WORKAROUNDS_H
#define TND_AVX2_WORKAROUNDS_H

#include "kernels/common/workarounds.h"
#include "simd.h"

/* Ends each loop that used 256-bit vectors: gcc adds its own vzeroupper only from -O2. */
TND_AVX2 static inline void avx2_leave(void) {
#ifndef TND_SIMDE
    _mm256_zeroupper();
#endif
}

/* tnd_as_written for a vector. Without it gcc puts a loop's additions off and spills the products.
 */
TND_AVX2 TND_INLINE __m256i avx2_as_written(__m256i vector) {
#if TND_STEERS_COMPILER
    __asm__ volatile("" : "+x"(vector));
#endif
    return vector;
}

/* The products of the words' low halves. Clang masks a factor that is fixed before a loop, forgets
 * that it did, and then multiplies all 64 bits. */
TND_AVX2 TND_INLINE __m256i avx2_multiply_low(__m256i words, __m256i factor) {
#if TND_STEERS_COMPILER && defined(__clang__)
    __asm__("vpmuludq {%2, %1, %0|%0, %1, %2}" : "=x"(words) : "x"(words), "x"(factor));
    return words;
#else
    return _mm256_mul_epu32(words, factor);
#endif
}

/* One xor straight from memory. Compilers would regroup a chain of them, or load the records into
 * registers that the states need. */
TND_SSE_ENCODED TND_INLINE __m128i avx2_xor_from_memory(__m128i state, const __m128i *record) {
#if TND_STEERS_COMPILER && !defined(__AVX__)
    __asm__ volatile("pxor {%1, %0|%0, %1}" : "+x"(state) : "m"(*record));
    return state;
#else
    return _mm_xor_si128(state, *record);
#endif
}

/* The low word shifted right, with the shift done before the move to a general register. Clang
 * would swap the two, and an SSE-encoded shift would need a copy of the state. */
TND_SSE_ENCODED TND_INLINE uint64_t avx2_shift_then_move(__m128i state, size_t bits) {
#if TND_STEERS_COMPILER
    if (__builtin_constant_p(bits)) {
        __m128i shifted;
        __asm__ volatile("vpsrlq {%2, %1, %0|%0, %1, %2}" : "=x"(shifted) : "x"(state), "i"(bits));
        return (uint64_t)_mm_cvtsi128_si64(shifted);
    }
#endif
    return (uint64_t)_mm_cvtsi128_si64(_mm_srl_epi64(state, _mm_cvtsi32_si128((int)bits)));
}

#endif
