#include "batch.h"

#if TND_HAS_X86_KERNELS
#include "kernels/avx2/workarounds.h"
#include "simd.h"

TND_AVX512 void tnd_sum_constant_records(tnd_plane_batch *batch, unsigned varying_bytes,
                                         uint64_t key) {
    /* The signed planes start from upper characters of 0. */
    uint64_t kept = varying_bytes >> tnd_signed_byte(batch) & 1 ? UINT32_MAX : UINT64_MAX;
    uint64_t constant_mask = 0;
    __m256i sum = _mm256_setzero_si256();
    for (unsigned bytes = ~varying_bytes & 0xfe; bytes != 0; bytes &= bytes - 1) {
        size_t byte = avx2_lowest_bit(bytes);
        const uint8_t *end =
            tnd_record_end(batch->function, byte - 1, (key & kept) >> 8 * byte & 0xff);
        sum = _mm256_xor_si256(sum, avx2_load(end - TND_SLOTS));
        constant_mask |= (uint64_t)0xff << 8 * byte;
    }
    uint8_t sums[TND_SLOTS];
    avx2_store(sums, sum);
    TND_UNROLL
    for (size_t slot = 0; slot < TND_SLOTS; slot += 8) {
        __m256i eight = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)(sums + slot)));
        avx2_store(batch->block.constant_sums + slot,
                   _mm256_mullo_epi32(eight, _mm256_set1_epi8(1)));
    }
    batch->varying_bytes = varying_bytes;
    batch->constant_mask = constant_mask & kept;
    batch->constant_key = key & batch->constant_mask;
}

#endif
