#include "values.h"

#if TND_HAS_NEON_KERNEL
#include "pairs.h"

void tnd_neon_float32_keys(const void *floats, size_t count, uint64_t *keys) {
    const uint8_t *bytes = (const uint8_t *)floats;
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        uint32x4_t bits = vreinterpretq_u32_u8(vld1q_u8(bytes + 4 * i));
        uint32x4_t magnitude = vandq_u32(bits, vdupq_n_u32(INT32_MAX));
        /* Zero wraps around, which leaves the subnormals at the bottom. */
        if (vminvq_u32(vsubq_u32(magnitude, vdupq_n_u32(1))) < TND_LEAST_NORMAL32 - 1) {
            tnd_plain_float32_keys(bytes + 4 * i, 4, keys + i);
            continue;
        }
        uint32x4_t is_nan = vcgtq_u32(magnitude, vdupq_n_u32(TND_INFINITY32));
        bits = vandq_u32(bits, vtstq_u32(magnitude, magnitude));
        float32x4_t plain = vreinterpretq_f32_u32(vbslq_u32(is_nan, vdupq_n_u32(TND_NAN32), bits));
        vst1q_u64(keys + i, vreinterpretq_u64_f64(vcvt_f64_f32(vget_low_f32(plain))));
        vst1q_u64(keys + i + 2, vreinterpretq_u64_f64(vcvt_f64_f32(vget_high_f32(plain))));
    }
    tnd_plain_float32_keys(bytes + 4 * i, count - i, keys + i);
}

void tnd_neon_float64_keys(const void *floats, size_t count, uint64_t *keys) {
    const uint8_t *bytes = (const uint8_t *)floats;
    size_t i = 0;
    for (; i + 2 <= count; i += 2) {
        uint64x2_t bits = neon_load_two_words(bytes + 8 * i);
        uint64x2_t magnitude = vandq_u64(bits, vdupq_n_u64(~TND_SIGN_BIT));
        uint64x2_t is_nan = vcgtq_u64(magnitude, vdupq_n_u64(TND_INFINITY_KEY));
        bits = vandq_u64(bits, vtstq_u64(magnitude, magnitude));
        vst1q_u64(keys + i, vbslq_u64(is_nan, vdupq_n_u64(TND_NAN_KEY), bits));
    }
    tnd_plain_float64_keys(bytes + 8 * i, count - i, keys + i);
}

void tnd_neon_add_to_rows(const uint64_t c[TND_ROW_WORDS], const void *keys, const uint64_t *valid,
                          size_t count, uint64_t *words) {
    static const uint32_t lane_bits[4] = {1, 2, 4, 8};
    const neon_factors factors = neon_same_factors(c[1], c[2], c[4], c[5]);
    const neon_sums start = neon_start_sums(c[0] + c[1] * c[2], c[3] + c[4] * c[5]);
    const neon_split_words null_share = neon_every_word(c[TND_NULL_ROW_WORD]);
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        neon_sums sums = start;
        neon_add_pairs(&sums, neon_load_split((const uint8_t *)keys + 8 * i), &factors);
        neon_split_words shares = neon_join_sums(&sums);
        if (valid != NULL) {
            uint32x4_t is_valid =
                vtstq_u32(vdupq_n_u32((uint32_t)(valid[i / 64] >> i % 64)), vld1q_u32(lane_bits));
            shares.lo = vbslq_u32(is_valid, shares.lo, null_share.lo);
            shares.hi = vbslq_u32(is_valid, shares.hi, null_share.hi);
        }
        vst1q_u64(words + i, veorq_u64(vld1q_u64(words + i), neon_unsplit(shares, 0)));
        vst1q_u64(words + i + 2, veorq_u64(vld1q_u64(words + i + 2), neon_unsplit(shares, 1)));
    }
    tnd_add_each_to_rows(c, keys, valid, i, count, words);
}

#endif
