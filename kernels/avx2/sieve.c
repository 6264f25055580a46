/* Hashes are tested in groups, without a branch. Only the groups in which one passed are visited
 * again. */
#include "sieve.h"

#if TND_HAS_X86_KERNELS
#include "core/bits.h"
#include "workarounds.h"

enum { AVX2_SIEVE_GROUP = 16 };

/* For four hashes, all ones in each half of the mix that is at most its gate. */
TND_AVX2 TND_INLINE __m256i avx2_passing_halves(const uint64_t *hashes, __m256i gates) {
    __m256i hash = avx2_load(hashes);
    __m256i left = _mm256_xor_si256(_mm256_slli_epi64(hash, TND_MIX_SHORT),
                                    _mm256_slli_epi64(hash, TND_MIX_LONG));
    __m256i right = _mm256_xor_si256(_mm256_srli_epi64(hash, 64 - TND_MIX_SHORT),
                                     _mm256_srli_epi64(hash, 64 - TND_MIX_LONG));
    __m256i mix = _mm256_xor_si256(_mm256_xor_si256(hash, left), right);
    return _mm256_cmpeq_epi32(_mm256_min_epu32(mix, gates), mix);
}

/* Two bits for each hash of a group, one for each half. */
TND_AVX2 TND_INLINE uint32_t avx2_passing_bits(const uint64_t *hashes, __m256i gates) {
    __m256i first = _mm256_packs_epi32(avx2_passing_halves(hashes, gates),
                                       avx2_passing_halves(hashes + 4, gates));
    __m256i second = _mm256_packs_epi32(avx2_passing_halves(hashes + 8, gates),
                                        avx2_passing_halves(hashes + 12, gates));
    __m256i in_order = _mm256_permutevar8x32_epi32(_mm256_packs_epi16(first, second),
                                                   _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
    return (uint32_t)_mm256_movemask_epi8(in_order);
}

TND_AVX2 size_t tnd_avx2_sieve(tnd_gates gates, const uint64_t *hashes, size_t count,
                               uint64_t *mixes) {
    if (gates.high > UINT32_MAX / 16) { /* most groups would be visited again */
        return tnd_plain_sieve(gates, hashes, count, mixes);
    }
    const __m256i both_gates = avx2_every_word((uint64_t)gates.high << 32 | gates.low);
    uint64_t groups[TND_SIEVE_BATCH / AVX2_SIEVE_GROUP]; /* each one's first hash, above its bits */
    size_t done = 0, listed = 0, kept = 0;
    for (; done + AVX2_SIEVE_GROUP <= count; done += AVX2_SIEVE_GROUP) {
        uint32_t bits = avx2_passing_bits(hashes + done, both_gates);
        groups[listed] = (uint64_t)done << 32 | bits;
        listed += bits != 0;
    }
    avx2_leave();
    for (size_t i = 0; i < listed; i++) {
        const uint64_t *group = hashes + (groups[i] >> 32);
        uint64_t bits = (groups[i] | groups[i] >> 1) & 0x55555555;
        do {
            mixes[kept++] = tnd_sample_mix(group[tnd_trailing_zeros(bits) / 2]);
            bits &= bits - 1;
        } while (bits != 0);
    }
    return kept + tnd_plain_sieve(gates, hashes + done, count - done, mixes + kept);
}

#endif
