/* Cuts a batch into blocks, finds their constant upper bytes, and picks the loop for each. */
#include "kernels/common/platform.h"

#if TND_HAS_X86_KERNELS
#include "hash.h"

/* Fewer keys do not earn back the set-up of a block. 32-bit keys are the last to break even. */
enum { AVX2_LEAST_KEYS = 32 };

/* Where no byte is constant, a longer block spreads the cost of filling the pipeline. */
enum { AVX2_VARIED_BLOCK_SIZE = 4 * TND_AVX2_BLOCK_SIZE };

TND_INLINE TND_AVX2 __m256i load_unaligned_ymm(const void *from) {
    return _mm256_loadu_si256((const __m256i *)from);
}

/* The bits in which some key differs from the first. Needs at least 32 bytes of keys. */
static TND_AVX2 uint64_t avx2_varying_bits(const uint8_t *keys, size_t size, bool wide_keys) {
    __m256i first = wide_keys ? _mm256_set1_epi64x((long long)tnd_load64(keys))
                              : _mm256_set1_epi32((int)tnd_load32(keys));
    __m256i varying = _mm256_xor_si256(first, load_unaligned_ymm(keys + size - 32));
    /* Random keys give themselves away in the last few. */
    __m256i top = wide_keys ? _mm256_set1_epi64x((long long)(UINT64_MAX << 48))
                            : _mm256_set1_epi32((int)(UINT32_MAX << 24));
    if (!_mm256_testz_si256(varying, top)) {
        return wide_keys ? UINT64_MAX : UINT32_MAX;
    }
    for (size_t at = 0; at + 32 <= size; at += 32) {
        varying = _mm256_or_si256(varying, _mm256_xor_si256(first, load_unaligned_ymm(keys + at)));
    }
    __m128i halves =
        _mm_or_si128(_mm256_castsi256_si128(varying), _mm256_extracti128_si256(varying, 1));
    uint64_t bits = (uint64_t)(_mm_cvtsi128_si64(halves) | _mm_extract_epi64(halves, 1));
    return wide_keys ? bits : (uint32_t)(bits | bits >> 32);
}

static TND_AVX2 size_t avx2_count_lookups(const uint8_t *keys, size_t count, tnd_key_type type) {
    if (count < AVX2_LEAST_KEYS) {
        return tnd_key_size(type) - 1;
    }
    uint64_t varying = avx2_varying_bits(keys, count * tnd_key_size(type), type == TND_KEY_64);
    return varying >> 48 ? 7 : varying >> 32 ? 5 : varying >> 24 ? 3 : 2;
}

TND_NOINLINE TND_AVX2 void avx2_hash_and_narrow(const tnd_function *function,
                                                const tnd_avx2_block *block, uint32_t *results,
                                                tnd_result_type type) {
    uint64_t hashes[TND_AVX2_BLOCK_SIZE];
    tnd_avx2_hash_records(function, block, hashes);
    size_t count = block->count;
    __m256i shift = _mm256_set1_epi64x(tnd_result_shift(type));
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        __m256 low = _mm256_castsi256_ps(_mm256_srlv_epi64(load_unaligned_ymm(hashes + i), shift));
        __m256 high =
            _mm256_castsi256_ps(_mm256_srlv_epi64(load_unaligned_ymm(hashes + i + 4), shift));
        __m256i packed = _mm256_castps_si256(_mm256_shuffle_ps(low, high, 0x88));
        _mm256_storeu_si256((__m256i *)(results + i), _mm256_permute4x64_epi64(packed, 0xd8));
    }
    for (; i < count; i++) {
        tnd_write_result(results, i, type, hashes[i]);
    }
}

static void avx2_hash_compact(const tnd_function *function, const void *keys, size_t count,
                              void *results, tnd_key_type key_type, tnd_result_type result_type) {
    tnd_avx2_block block = {.key_type = key_type};
    for (size_t done = 0; done < count; done += block.count) {
        block.keys = (const uint8_t *)keys + done * tnd_key_size(key_type);
        block.count = tnd_min(count - done, TND_AVX2_BLOCK_SIZE);
        block.lookups = avx2_count_lookups(block.keys, block.count, key_type);
        if (result_type == TND_HASH64) {
            if (block.lookups == TND_TWISTED) {
                block.count = tnd_min(count - done, AVX2_VARIED_BLOCK_SIZE);
            }
            tnd_avx2_hash_records(function, &block, (uint64_t *)results + done);
        } else if (block.count > function->layout.derived &&
                   tnd_avx2_top_bytes_fit(&function->layout, result_type)) {
            tnd_avx2_hash_top_bytes(function, &block, (uint32_t *)results + done, result_type);
        } else {
            avx2_hash_and_narrow(function, &block, (uint32_t *)results + done, result_type);
        }
    }
}

const tnd_hash_loops tnd_avx2_hash_loops = {
    .compact = avx2_hash_compact,
    .wide = tnd_avx2_hash_wide,
    .least_batch = AVX2_LEAST_KEYS,
    .tables_size = tnd_avx2_tables_size,
    .build_tables = tnd_avx2_build_tables,
};

#endif
