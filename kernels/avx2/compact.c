#include "compact.h"

#if TND_HAS_X86_KERNELS
#include "records.h"
#include "tables.h"
#include "top_bytes.h"
#include "workarounds.h"

/* Where no byte is constant, a longer block spreads the cost of filling the pipeline. */
enum { AVX2_VARIED_BLOCK_SIZE = 4 * TND_AVX2_BLOCK_SIZE };

/* The bits in which some key differs from the first. Needs at least 128 bytes of keys. */
static TND_AVX2 uint64_t avx2_varying_bits(const uint8_t *keys, size_t size, bool has_64_bits) {
    __m256i first =
        has_64_bits ? avx2_every_word(tnd_load64(keys)) : _mm256_set1_epi32((int)tnd_load32(keys));
    __m256i varying = _mm256_xor_si256(first, avx2_load(keys + size - 32));
    /* Random keys give themselves away in the last few. */
    __m256i top = avx2_every_word(has_64_bits ? 0xffff000000000000 : 0xff000000ff000000);
    if (!_mm256_testz_si256(varying, top)) {
        return has_64_bits ? UINT64_MAX : UINT32_MAX;
    }
    for (size_t at = 0; at < size; at += 128) {
        const uint8_t *lines = keys + tnd_min(at, size - 128);
        __m256i changes[4];
        TND_EACH(v, 4, 4) {
            changes[v] = _mm256_xor_si256(first, avx2_load(lines + 32 * v));
        }
        varying =
            _mm256_or_si256(varying, _mm256_or_si256(_mm256_or_si256(changes[0], changes[1]),
                                                     _mm256_or_si256(changes[2], changes[3])));
    }
    __m128i halves =
        _mm_or_si128(_mm256_castsi256_si128(varying), _mm256_extracti128_si256(varying, 1));
    uint64_t bits = (uint64_t)(_mm_cvtsi128_si64(halves) | _mm_extract_epi64(halves, 1));
    return has_64_bits ? bits : (uint32_t)(bits | bits >> 32);
}

static TND_AVX2 tnd_avx2_reach avx2_find_reach(const tnd_avx2_block *block) {
    bool has_64_bits = block->key_type == TND_KEY_64;
    uint64_t varying = UINT64_MAX;
    if (block->count >= TND_AVX2_LEAST_KEYS) {
        size_t size = block->count * tnd_key_size(block->key_type);
        varying = avx2_varying_bits(block->keys, size, has_64_bits);
    }
    avx2_leave();
    if (!has_64_bits) {
        return varying >> 24 ? TND_AVX2_ALL_OF_32 : TND_AVX2_3_OF_32;
    }
    return varying >> 48   ? TND_AVX2_ALL_OF_64
           : varying >> 32 ? TND_AVX2_6_OF_64
           : varying >> 24 ? TND_AVX2_4_OF_64
                           : TND_AVX2_3_OF_64;
}

static TND_AVX2 void avx2_narrow_hashes(const uint64_t *hashes, const tnd_avx2_block *block) {
    uint32_t *results = (uint32_t *)block->results;
    size_t count = block->count;
    __m256i shift = avx2_every_word(tnd_result_shift(block->result_type));
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        __m256i first = _mm256_srlv_epi64(avx2_load(hashes + i), shift);
        __m256i second = _mm256_srlv_epi64(avx2_load(hashes + i + 4), shift);
        avx2_store(results + i, avx2_restore_order(AVX2_PICK_LANES(first, second, 0, 2)));
    }
    for (; i < count; i++) {
        tnd_write_result(results, i, block->result_type, hashes[i]);
    }
    avx2_leave();
}

TND_NOINLINE void avx2_hash_and_narrow(const tnd_function *function, const tnd_avx2_block *block) {
    uint64_t hashes[TND_AVX2_BLOCK_SIZE];
    tnd_avx2_block whole = *block;
    whole.results = hashes;
    whole.result_type = TND_HASH64;
    tnd_avx2_hash_records(function, &whole);
    avx2_narrow_hashes(hashes, block);
}

void tnd_avx2_hash_compact(const tnd_function *function, const void *keys, size_t count,
                           void *results, tnd_key_type key_type, tnd_result_type result_type) {
    tnd_avx2_block block = {NULL, 0, NULL, key_type, result_type, TND_AVX2_ALL_OF_64, NULL};
    for (size_t done = 0; done < count; done += block.count) {
        block.keys = (const uint8_t *)keys + done * tnd_key_size(key_type);
        block.results = (uint8_t *)results + done * tnd_result_size(result_type);
        block.count = tnd_min(count - done, TND_AVX2_BLOCK_SIZE);
        block.reach = avx2_find_reach(&block);
        if (tnd_avx2_top_bytes_fit(&function->layout, result_type) &&
            block.count > function->layout.derived) {
            tnd_avx2_hash_top_bytes(function, &block);
        } else if (result_type == TND_HASH64 || tnd_avx2_writes_any_result(block.reach)) {
            if (block.reach == TND_AVX2_ALL_OF_64 || block.reach == TND_AVX2_ALL_OF_32) {
                block.count = tnd_min(count - done, AVX2_VARIED_BLOCK_SIZE);
            }
            tnd_avx2_hash_records(function, &block);
        } else {
            avx2_hash_and_narrow(function, &block);
        }
    }
}

/* Keys that share upper bytes gain more from the short loops, which need them side by side. */
bool tnd_avx2_hash_selected(const tnd_function *function, const void *keys,
                            const uint32_t *selection, size_t count, uint64_t *hashes) {
    const uint8_t *rows = (const uint8_t *)selection;
    const uint8_t *selected = (const uint8_t *)keys;
    uint64_t first = tnd_load64(selected + 8 * (size_t)tnd_load32(rows));
    uint64_t last = tnd_load64(selected + 8 * (size_t)tnd_load32(rows + 4 * (count - 1)));
    if (!function->layout.compact || (first ^ last) >> 48 == 0) {
        return false;
    }
    tnd_avx2_block block = {rows,    count, hashes, TND_KEY_64, TND_HASH64, TND_AVX2_SELECTED_64,
                            selected};
    avx2_leave();
    tnd_avx2_hash_records(function, &block);
    return true;
}

#endif
