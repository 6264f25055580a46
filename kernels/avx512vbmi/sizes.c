#include "sizes.h"

#if TND_HAS_X86_KERNELS
#include "kernels/common/strings.h"
#include "workarounds.h"

TND_AVX512_BASE tnd_size_range tnd_avx512_measure(const uint64_t *sizes, size_t count) {
    if (count < 16) {
        return tnd_plain_measure(sizes, count);
    }
    __m512i least[2];
    __m512i most[2];
    TND_EACH(v, 2, 2) {
        least[v] = most[v] = _mm512_loadu_si512(sizes + count - 16 + 8 * v);
    }
    for (size_t i = 0; i + 16 < count; i += 16) {
        TND_EACH(v, 2, 2) {
            __m512i eight = _mm512_loadu_si512(sizes + i + 8 * v);
            least[v] = _mm512_min_epu64(least[v], eight);
            most[v] = _mm512_max_epu64(most[v], eight);
        }
    }
    uint64_t lanes[16];
    _mm512_storeu_si512(lanes, _mm512_min_epu64(least[0], least[1]));
    _mm512_storeu_si512(lanes + 8, _mm512_max_epu64(most[0], most[1]));
    avx2_leave();
    tnd_size_range range = {lanes[0], lanes[8]};
    for (size_t lane = 1; lane < 8; lane++) {
        range.shortest = lanes[lane] < range.shortest ? lanes[lane] : range.shortest;
        range.longest = lanes[8 + lane] > range.longest ? lanes[8 + lane] : range.longest;
    }
    return range;
}

/* tnd_list_of_size of sixteen sizes, in 32 bits each. */
TND_AVX512_BASE TND_INLINE __m512i avx512_find_lists(const uint64_t *sizes, unsigned step_bits) {
    const __m512i evens =
        _mm512_set_epi32(30, 28, 26, 24, 22, 20, 18, 16, 14, 12, 10, 8, 6, 4, 2, 0);
    const __m512i too_long = avx512_every_word(TND_SIGNATURE_BLOCK + 1);
    __m512i clipped =
        _mm512_permutex2var_epi32(_mm512_min_epu64(_mm512_loadu_si512(sizes), too_long), evens,
                                  _mm512_min_epu64(_mm512_loadu_si512(sizes + 8), too_long));
    return _mm512_srl_epi32(_mm512_add_epi32(clipped, _mm512_set1_epi32((1 << step_bits) - 1)),
                            _mm_cvtsi32_si128((int)step_bits));
}

/* Writes the rows that belong to a list, and up to 16 bytes more. Returns their count. */
TND_AVX512_BASE TND_INLINE uint32_t avx512_list_rows(const uint32_t *found, size_t count,
                                                     size_t list, uint8_t *rows) {
    __m512i numbers = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    size_t listed = 0;
    for (size_t first = 0; first < count; first += 16) {
        uint16_t belong = _mm512_cmpeq_epi32_mask(_mm512_loadu_si512(found + first),
                                                  _mm512_set1_epi32((int)list));
        /* The form that fills with zeros would wait, on Zen, for its register's last value. */
        avx512_store_low_bytes(rows + listed, _mm512_mask_compress_epi32(numbers, belong, numbers));
        listed += avx2_count_bits(belong);
        numbers = _mm512_add_epi32(numbers, _mm512_set1_epi32(16));
    }
    return (uint32_t)listed;
}

TND_AVX512_BASE void tnd_avx512_list_by_size(const uint64_t *sizes, size_t count,
                                             tnd_size_range range, unsigned step_bits,
                                             tnd_size_lists *lists) {
    if (count < 32) {
        tnd_plain_list_by_size(sizes, count, range, step_bits, lists);
        return;
    }
    TND_ALIGNED(64) uint32_t found[TND_STRING_BATCH + 16];
    for (size_t row = 0; row < count; row += 16) {
        size_t first = tnd_min(row, count - 16);
        _mm512_storeu_si512(found + first, avx512_find_lists(sizes + first, step_bits));
    }
    _mm512_storeu_si512(found + count, _mm512_set1_epi32(TND_MOST_SIZE_LISTS));
    memset(lists->counts, 0, sizeof lists->counts);
    size_t last_list = tnd_list_of_size(range.longest, step_bits);
    for (size_t list = tnd_list_of_size(range.shortest, step_bits); list <= last_list; list++) {
        lists->counts[list] =
            avx512_list_rows(found, count, list, lists->rows + list * TND_SIZE_LIST_ROOM);
    }
    avx2_leave();
}

#endif
