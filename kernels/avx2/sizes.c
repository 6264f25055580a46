#include "sizes.h"

#if TND_HAS_X86_KERNELS
#include "kernels/common/strings.h"
#include "workarounds.h"

/* AVX2 has the least and the most of 32-bit lanes only. Taken by halves, they are still bounds. */
TND_AVX2 tnd_size_range tnd_avx2_measure(const uint64_t *sizes, size_t count) {
    if (count < 4) {
        return tnd_plain_measure(sizes, count);
    }
    __m256i least = avx2_load(sizes + count - 4);
    __m256i most = least;
    for (size_t i = 0; i + 4 <= count; i += 4) {
        least = _mm256_min_epu32(least, avx2_load(sizes + i));
        most = _mm256_max_epu32(most, avx2_load(sizes + i));
    }
    __m128i lower =
        _mm_min_epu32(_mm256_castsi256_si128(least), _mm256_extracti128_si256(least, 1));
    __m128i upper = _mm_max_epu32(_mm256_castsi256_si128(most), _mm256_extracti128_si256(most, 1));
    tnd_size_range range = {
        (uint64_t)_mm_cvtsi128_si64(_mm_min_epu32(lower, _mm_unpackhi_epi64(lower, lower))),
        (uint64_t)_mm_cvtsi128_si64(_mm_max_epu32(upper, _mm_unpackhi_epi64(upper, upper)))};
    avx2_leave();
    return range;
}

/* Sixteen sizes below 2^15, in 16 bits each. Packing leaves the first two of every four in the
 * lower half of the vector, and the other two in the upper. */
TND_AVX2 TND_INLINE __m256i avx2_pack_sizes(const uint64_t *sizes) {
    return _mm256_packus_epi32(_mm256_packus_epi32(avx2_load(sizes), avx2_load(sizes + 4)),
                               _mm256_packus_epi32(avx2_load(sizes + 8), avx2_load(sizes + 12)));
}

/* Writes tnd_list_of_size of 32 sizes, a byte each. */
TND_AVX2 TND_INLINE void avx2_find_lists(const uint64_t *sizes, unsigned step_bits,
                                         uint8_t *found) {
    __m256i steps[2];
    TND_EACH(v, 2, 2) {
        __m256i clipped = _mm256_min_epu16(avx2_pack_sizes(sizes + 16 * v),
                                           _mm256_set1_epi16(TND_SIGNATURE_BLOCK + 1));
        __m256i rounded =
            _mm256_add_epi16(clipped, _mm256_set1_epi16((short)((1 << step_bits) - 1)));
        steps[v] = _mm256_srl_epi16(rounded, _mm_cvtsi32_si128((int)step_bits));
    }
    __m256i bytes = _mm256_packus_epi16(steps[0], steps[1]);
    __m128i lower = _mm256_castsi256_si128(bytes);
    __m128i upper = _mm256_extracti128_si256(bytes, 1);
    avx2_store(found,
               _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_unpacklo_epi16(lower, upper)),
                                       _mm_unpackhi_epi16(lower, upper), 1));
}

/* Appends those of the 64 rows from `first` that belong to the list. It writes 16 at a time,
 * whether there are that many or not, so that its branch is predictable. */
TND_AVX2 TND_INLINE uint8_t *avx2_append_rows(const uint8_t *found, size_t first, size_t list,
                                              uint8_t *end) {
    uint64_t bits = 0;
    TND_EACH(v, 2, 2) {
        __m256i equal =
            _mm256_cmpeq_epi8(avx2_load(found + first + 32 * v), _mm256_set1_epi8((char)list));
        bits |= (uint64_t)(uint32_t)_mm256_movemask_epi8(equal) << 32 * v;
    }
    uint8_t *new_end = end + avx2_count_bits(bits);
    for (; end < new_end; end += 16) {
        TND_EACH(i, 16, 16) {
            end[i] = (uint8_t)tnd_as_written(first + avx2_lowest_bit(bits));
            bits &= bits - 1;
        }
    }
    return new_end;
}

TND_AVX2 void tnd_avx2_list_by_size(const uint64_t *sizes, size_t count, tnd_size_range range,
                                    unsigned step_bits, tnd_size_lists *lists) {
    if (range.longest > INT16_MAX || count < 64) {
        tnd_plain_list_by_size(sizes, count, range, step_bits, lists);
        return;
    }
    uint8_t found[TND_STRING_BATCH + 64];
    for (size_t row = 0; row < count; row += 32) {
        size_t first = tnd_min(row, count - 32);
        avx2_find_lists(sizes + first, step_bits, found + first);
    }
    memset(found + count, TND_MOST_SIZE_LISTS, 64);
    memset(lists->counts, 0, sizeof lists->counts);
    size_t last_list = tnd_list_of_size(range.longest, step_bits);
    for (size_t list = tnd_list_of_size(range.shortest, step_bits); list <= last_list; list++) {
        uint8_t *rows = lists->rows + list * TND_SIZE_LIST_ROOM;
        uint8_t *end = rows;
        for (size_t first = 0; first < count; first += 64) {
            end = avx2_append_rows(found, first, list, end);
        }
        lists->counts[list] = (uint32_t)(end - rows);
    }
    avx2_leave();
}

#endif
