/* What keeps compilers from undoing this kernel's loops. None of it changes a value. */
#ifndef TND_NEON_WORKAROUNDS_H
#define TND_NEON_WORKAROUNDS_H

#include "core/function.h"
#include "kernels/common/workarounds.h"
#include "simd.h"

/* One load that scales its index. gcc would scale with an instruction of its own: a fifth more. */
TND_INLINE uint8x16_t neon_load_record(const tnd_record *table, size_t value) {
#if TND_STEERS_COMPILER
    uint8x16_t record;
    __asm__("ldr %q0, [%1, %2, lsl #4]" : "=w"(record) : "r"(table), "r"(value));
    return record;
#else
    return vld1q_u8((const uint8_t *)(table + value));
#endif
}

/* One move from a lane, once `lane` is a constant; the intrinsic takes only literals. */
TND_INLINE size_t neon_lane(uint8x16_t bytes, size_t lane) {
#if defined(__GNUC__) && !defined(TND_SIMDE)
    return bytes[lane];
#else
    uint8_t lanes[16];
    vst1q_u8(lanes, bytes);
    return lanes[lane];
#endif
}

#endif
