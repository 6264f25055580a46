#include "wide.h"

#if TND_HAS_X86_KERNELS
#include "kernels/common/wide.h"
#include "workarounds.h"

TND_INLINE TND_AVX2 __m256i load_window(const uint8_t *first_end, size_t record_size,
                                        size_t value) {
    return _mm256_loadu_si256((const __m256i *)(first_end - 32 + value * record_size));
}

static TND_AVX2 void start_wide_states(const tnd_function *function, const uint64_t *keys,
                                       size_t count, __m256i *states) {
    const uint8_t *first_end = tnd_record_end(function, 0, 0);
    size_t record_size = function->layout.position[0].record_size;
    uint8_t twisted_byte[32] = {0};
    twisted_byte[32 - record_size] = 0xff;
    __m256i twisted = _mm256_loadu_si256((const __m256i *)twisted_byte);
    for (size_t i = 0; i < count; i++) {
        const uint8_t *key = (const uint8_t *)&keys[i];
        __m256i state = _mm256_and_si256(twisted, _mm256_set1_epi8((char)key[0]));
        TND_UNROLL
        for (size_t p = 0; p < TND_TWISTED; p++) {
            state = _mm256_xor_si256(
                state, load_window(first_end + 256 * record_size * p, record_size, key[p + 1]));
        }
        states[i] = state;
    }
}

static TND_AVX2 void step_wide_states(const tnd_function *function, size_t position, size_t count,
                                      __m256i *states) {
    const uint8_t *first_end = tnd_record_end(function, position, 0);
    size_t record_size = function->layout.position[position].record_size;
    const uint8_t *values =
        (const uint8_t *)(states + 1) - function->layout.position[position].field_distance;
    if (record_size > 16) {
        for (size_t i = 0; i < count; i++) {
            states[i] =
                _mm256_xor_si256(states[i], load_window(first_end, record_size, values[32 * i]));
        }
        return;
    }
    /* Half the window crosses a cache line half as often. */
    for (size_t i = 0; i < count; i++) {
        __m128i *upper = (__m128i *)&states[i] + 1;
        const uint8_t *window = first_end - 16 + values[32 * i] * record_size;
        *upper = _mm_xor_si128(*upper, _mm_loadu_si128((const __m128i *)window));
    }
}

static TND_AVX2 void avx2_hash_wide_block(const tnd_function *function, const uint64_t *keys,
                                          size_t count, tnd_wide_block *block) {
    __m256i states[TND_WIDE_BLOCK];
    start_wide_states(function, keys, count, states);
    for (size_t p = TND_TWISTED; p < function->layout.small_positions; p++) {
        step_wide_states(function, p, count, states);
    }
    tnd_unpack_wide_states(&function->layout, states, sizeof states[0], count, block);
    avx2_leave();
}

void tnd_avx2_hash_wide(const tnd_function *function, const void *keys, size_t count, void *results,
                        tnd_key_type key_type, tnd_result_type result_type) {
    tnd_hash_wide_blocks(avx2_hash_wide_block, function, keys, count, results, key_type,
                         result_type);
}

#endif
