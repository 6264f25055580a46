/* As in avx2, only the groups in which a hash passed are visited again. There one instruction packs
 * each vector's passing mixes, with no branch. */
#include "sieve.h"

#if TND_HAS_X86_KERNELS
#include "workarounds.h"

TND_AVX512_BASE TND_INLINE __m512i avx512_mixes(const uint64_t *hashes) {
    __m512i eight = _mm512_loadu_si512(hashes);
    return _mm512_ternarylogic_epi64(eight, _mm512_rol_epi64(eight, TND_MIX_SHORT),
                                     _mm512_rol_epi64(eight, TND_MIX_LONG), 0x96); /* a ^ b ^ c */
}

/* Appends the passing mixes of eight hashes, and overwrites up to eight words in all. */
TND_AVX512_BASE TND_INLINE size_t avx512_keep_passing(const uint64_t *hashes, __m512i gates,
                                                      uint64_t *end) {
    __m512i mixes = avx512_mixes(hashes);
    __m512i halves =
        _mm512_maskz_mov_epi32(_mm512_cmple_epu32_mask(mixes, gates), _mm512_set1_epi32(1));
    uint8_t passing = _mm512_test_epi64_mask(halves, halves);
    _mm512_storeu_si512(end, _mm512_mask_compress_epi64(mixes, passing, mixes));
    return avx2_count_bits(passing);
}

TND_AVX512_BASE size_t tnd_avx512_sieve(tnd_gates gates, const uint64_t *hashes, size_t count,
                                        uint64_t *mixes) {
    const __m512i both_gates = avx512_every_word((uint64_t)gates.high << 32 | gates.low);
    uint32_t firsts[TND_SIEVE_BATCH / 16];
    size_t done = 0, listed = 0, kept = 0;
    for (; done + 16 <= count; done += 16) {
        __m512i least =
            _mm512_min_epu32(avx512_mixes(hashes + done), avx512_mixes(hashes + done + 8));
        firsts[listed] = (uint32_t)done;
        listed += _mm512_cmple_epu32_mask(least, both_gates) != 0;
    }
    for (size_t i = 0; i < listed; i++) {
        kept += avx512_keep_passing(hashes + firsts[i], both_gates, mixes + kept);
        kept += avx512_keep_passing(hashes + firsts[i] + 8, both_gates, mixes + kept);
    }
    avx2_leave();
    return kept + tnd_plain_sieve(gates, hashes + done, count - done, mixes + kept);
}

#endif
