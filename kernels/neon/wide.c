#include "wide.h"

#if TND_HAS_NEON_KERNEL
#include "kernels/common/wide.h"
#include "varying.h"

enum { NEON_WIDE_GROUP = 8, NEON_WIDE_SIZE = 32, NEON_WIDE_OUTPUT = NEON_WIDE_SIZE - 8 };

typedef struct neon_wide_plan {
    uint8x16x2_t constant_sum;
    uint8x16x2_t twisted_lane; /* 0xff there, and 0 elsewhere */
    uint8x16_t result_lanes;   /* picks the output word and the two mix values */
    uint64_t varying;
} neon_wide_plan;

TND_INLINE void neon_xor_wide_record(uint8x16x2_t *sum, const uint8_t *start, bool both_halves) {
    if (both_halves) {
        sum->val[0] = veorq_u8(sum->val[0], vld1q_u8(start));
    }
    sum->val[1] = veorq_u8(sum->val[1], vld1q_u8(start + 16));
}

static neon_wide_plan neon_plan_wide(const tnd_function *function, const uint64_t *keys,
                                     size_t count) {
    const tnd_layout *layout = &function->layout;
    neon_wide_plan plan;
    plan.varying = neon_varying_bytes(keys, count, TND_KEY_64);
    plan.constant_sum.val[0] = plan.constant_sum.val[1] = vdupq_n_u8(0);
    for (size_t p = 0; p < TND_TWISTED; p++) {
        if (!neon_position_varies(plan.varying, p)) {
            const uint8_t *end = tnd_record_end(function, p, neon_character(keys[0], p));
            neon_xor_wide_record(&plan.constant_sum, end - NEON_WIDE_SIZE, true);
        }
    }
    uint8_t twisted[NEON_WIDE_SIZE] = {0};
    twisted[NEON_WIDE_SIZE - layout->position[TND_TWISTED].field_distance] = 0xff;
    plan.twisted_lane.val[0] = vld1q_u8(twisted);
    plan.twisted_lane.val[1] = vld1q_u8(twisted + 16);
    /* The mix fields end where the output word starts, in the second half. Lane 16 reads as 0. */
    uint8_t lanes[16] = {8, 9, 10, 11, 12, 13, 14, 15, 16, 16, 16, 16, 16, 16, 16, 16};
    for (size_t size = (layout->mix_bits + 7) / 8, byte = 0; byte < size; byte++) {
        lanes[8 + byte] = (uint8_t)(8 - 2 * size + byte);
        lanes[12 + byte] = (uint8_t)(8 - size + byte);
    }
    plan.result_lanes = vld1q_u8(lanes);
    return plan;
}

TND_INLINE void neon_sum_wide_characters(uint8x16x2_t *sums, const tnd_function *function,
                                         const neon_wide_plan *plan, const uint64_t *keys) {
    TND_UNROLL
    for (size_t i = 0; i < NEON_WIDE_GROUP; i++) {
        uint8x16_t character = vld1q_dup_u8((const uint8_t *)(keys + i));
        TND_UNROLL
        for (size_t half = 0; half < 2; half++) {
            sums[i].val[half] = veorq_u8(plan->constant_sum.val[half],
                                         vandq_u8(character, plan->twisted_lane.val[half]));
        }
    }
    size_t record_size = function->layout.position[0].record_size;
    const uint8_t *table = tnd_record_end(function, 0, 0) - NEON_WIDE_SIZE;
    for (size_t p = 0; p < TND_TWISTED; p++, table += 256 * record_size) {
        if (neon_position_varies(plan->varying, p)) {
            TND_UNROLL
            for (size_t i = 0; i < NEON_WIDE_GROUP; i++) {
                size_t value = ((const uint8_t *)(keys + i))[p + 1];
                neon_xor_wide_record(&sums[i], table + value * record_size, true);
            }
        }
    }
}

/* Unrolled by the lane that holds the position's value, as a lane's number must be a constant. */
TND_INLINE void neon_sum_wide_derived(uint8x16x2_t *sums, const tnd_function *function) {
    const tnd_layout *layout = &function->layout;
    size_t first_lane = NEON_WIDE_SIZE - layout->position[TND_TWISTED].field_distance;
    size_t lanes = layout->small_positions - TND_TWISTED;
    const uint8_t *table = function->stream + layout->position[TND_TWISTED].table_offset;
    TND_UNROLL
    for (size_t lane = 1; lane < NEON_WIDE_OUTPUT; lane++) {
        if (lane - first_lane < lanes) {
            size_t record_size = NEON_WIDE_SIZE - 1 - lane;
            const uint8_t *first = table - 1 - lane;
            TND_UNROLL
            for (size_t i = 0; i < NEON_WIDE_GROUP; i++) {
                size_t value = neon_lane(sums[i].val[lane / 16], lane % 16);
                neon_xor_wide_record(&sums[i], first + value * record_size, record_size > 16);
            }
            table += 256 * record_size;
        }
    }
}

static void neon_hash_wide_block(const tnd_function *function, const uint64_t *keys, size_t count,
                                 tnd_wide_block *block) {
    if (count % NEON_WIDE_GROUP != 0) {
        /* Each group's keys are read before its hashes are written. */
        memcpy(block->hashes, keys, count * sizeof *keys);
        for (; count % NEON_WIDE_GROUP != 0; count++) {
            block->hashes[count] = keys[0];
        }
        keys = block->hashes;
    }
    neon_wide_plan plan = neon_plan_wide(function, keys, count);
    for (size_t done = 0; done < count; done += NEON_WIDE_GROUP) {
        uint8x16x2_t sums[NEON_WIDE_GROUP];
        neon_sum_wide_characters(sums, function, &plan, keys + done);
        neon_sum_wide_derived(sums, function);
        TND_UNROLL
        for (size_t i = 0; i < NEON_WIDE_GROUP; i += 2) {
            uint8x16_t even = vqtbl1q_u8(sums[i].val[1], plan.result_lanes);
            uint8x16_t odd = vqtbl1q_u8(sums[i + 1].val[1], plan.result_lanes);
            vst1q_u64(block->hashes + done + i,
                      vzip1q_u64(vreinterpretq_u64_u8(even), vreinterpretq_u64_u8(odd)));
            uint32x4_t mix = vzip2q_u32(vreinterpretq_u32_u8(even), vreinterpretq_u32_u8(odd));
            vst1_u32(block->mix_values[0] + done + i, vget_low_u32(mix));
            vst1_u32(block->mix_values[1] + done + i, vget_high_u32(mix));
        }
    }
}

void tnd_neon_hash_wide(const tnd_function *function, const void *keys, size_t count, void *results,
                        tnd_key_type key_type, tnd_result_type result_type) {
    tnd_hash_wide_blocks(neon_hash_wide_block, function, keys, count, results, key_type,
                         result_type);
}

#endif
