/* Hashes are located sixteen at a time, and a vector probes two blocks. Two keys may share a block,
 * so they are inserted one by one, as in avx2. */
#include "filter.h"

#if TND_HAS_X86_KERNELS
#include "kernels/avx2/workarounds.h"
#include "simd.h"

TND_AVX512_BASE TND_INLINE __m512i avx512_every_lane(uint32_t lane) {
    return _mm512_set1_epi32((int)lane);
}

TND_AVX512_BASE TND_INLINE __m512i avx512_second_bits(__m512i bits) {
    bits = _mm512_xor_si512(bits, _mm512_slli_epi32(bits, TND_FIRST_LEFT));
    bits = _mm512_xor_si512(bits, _mm512_srli_epi32(bits, TND_FIRST_RIGHT));
    bits = _mm512_xor_si512(bits, _mm512_slli_epi32(bits, TND_SECOND_LEFT));
    return _mm512_xor_si512(bits, _mm512_srli_epi32(bits, TND_SECOND_RIGHT));
}

TND_AVX512_BASE void tnd_avx512_locate(const uint64_t *hashes, size_t count, uint32_t block_count,
                                       tnd_spots spots) {
    /* Lanes of a pair of vectors, numbered from 0 to 31. */
    const __m512i evens =
        _mm512_set_epi32(30, 28, 26, 24, 22, 20, 18, 16, 14, 12, 10, 8, 6, 4, 2, 0);
    const __m512i odds = _mm512_add_epi32(evens, avx512_every_lane(1));
    const __m512i odds_in_turn =
        _mm512_set_epi32(31, 15, 29, 13, 27, 11, 25, 9, 23, 7, 21, 5, 19, 3, 17, 1);
    const __m512i lower_in_turn =
        _mm512_set_epi32(23, 7, 22, 6, 21, 5, 20, 4, 19, 3, 18, 2, 17, 1, 16, 0);
    const __m512i upper_in_turn = _mm512_add_epi32(lower_in_turn, avx512_every_lane(8));
    const __m512i blocks = avx512_every_word(block_count), odd = avx512_every_lane(TND_FILTER_ODD);
    const __m512i bit_mask = avx512_every_lane(TND_FILTER_BIT_MASK);
    size_t key = 0;
    for (; key + 16 <= count; key += 16) {
        __m512i lower = _mm512_loadu_si512(hashes + key),
                upper = _mm512_loadu_si512(hashes + key + 8);
        __m512i lo = _mm512_permutex2var_epi32(lower, evens, upper);
        __m512i spread = _mm512_xor_si512(lo, _mm512_slli_epi32(lo, TND_PLACE_SHORT));
        spread = _mm512_xor_si512(spread, _mm512_slli_epi32(spread, TND_PLACE_LONG));
        __m512i places = _mm512_xor_si512(spread, _mm512_permutex2var_epi32(lower, odds, upper));
        __m512i block =
            _mm512_permutex2var_epi32(_mm512_mul_epu32(places, blocks), odds_in_turn,
                                      _mm512_mul_epu32(_mm512_srli_epi64(places, 32), blocks));
        _mm512_storeu_si512(spots.starts + key, _mm512_slli_epi32(block, TND_FILTER_WORD_SHIFT));

        __m512i first = _mm512_add_epi32(lo, _mm512_mullo_epi32(places, odd));
        __m512i second = _mm512_and_si512(avx512_second_bits(first), bit_mask);
        first = _mm512_and_si512(first, bit_mask);
        _mm512_storeu_si512(tnd_bits_of(spots, key),
                            _mm512_permutex2var_epi32(first, lower_in_turn, second));
        _mm512_storeu_si512(tnd_bits_of(spots, key + 8),
                            _mm512_permutex2var_epi32(first, upper_in_turn, second));
    }
    avx2_leave();
    tnd_locate_each(hashes, key, count, block_count, spots);
}

/* For a key and the next, a byte each with the lanes that have its bit. */
TND_AVX512_BASE TND_INLINE uint64_t avx512_lanes_found(const uint8_t *blocks, tnd_spots spots,
                                                       size_t key) {
    tnd_fetch_ahead(blocks, spots, key);
    tnd_fetch_ahead(blocks, spots, key + 1);
    __m512i both =
        _mm512_inserti64x4(_mm512_castsi256_si512(avx2_load(blocks + tnd_block_offset(spots, key))),
                           avx2_load(blocks + tnd_block_offset(spots, key + 1)), 1);
    /* Each lane takes its own byte of the sixteen; an index with its top bit set gives 0. */
    const __m512i widen =
        _mm512_or_si512(_mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0),
                        avx512_every_lane(0x80808000));
    __m512i bits =
        _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)tnd_bits_of(spots, key)));
    return _mm512_test_epi32_mask(_mm512_srlv_epi32(both, _mm512_shuffle_epi8(bits, widen)),
                                  avx512_every_lane(1));
}

TND_AVX512_BASE void tnd_avx512_probe(const uint8_t *blocks, tnd_spots spots, size_t count,
                                      uint8_t *mask) {
    const uint64_t ones = UINT64_C(0x0101010101010101);
    size_t key = 0;
    for (; key + 8 <= count; key += 8) {
        uint64_t found = 0;
        TND_UNROLL
        for (size_t pair = 0; pair < 4; pair++) {
            found |= avx512_lanes_found(blocks, spots, key + 2 * pair) << 16 * pair;
        }
        /* Adding 1 to a byte's low seven bits reaches the eighth only if all are set. */
        tnd_store64(mask + key, (((found & 0x7f * ones) + ones) & found) >> 7 & ones);
    }
    avx2_leave();
    tnd_probe_each(blocks, spots, key, count, mask);
}

#endif
