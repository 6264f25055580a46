#include "tables.h"

#include "kernels/common/platform.h"

#if TND_HAS_X86_KERNELS
#include "workarounds.h"

size_t tnd_avx2_tables_size(const tnd_layout *layout) {
    size_t top_size = sizeof(tnd_avx2_top_tables) + layout->positions * sizeof(uint64_t[256]);
    return tnd_compact_tables_size(layout) +
           (tnd_avx2_top_bytes_fit(layout, TND_TOP8) ? top_size : 0);
}

static TND_AVX2 void reorder_fields(const tnd_record *records, size_t position, size_t derived,
                                    tnd_record *table) {
    __m256i fields_only = _mm256_set_epi64x(0, -1, 0, -1);
    __m256i low_byte = _mm256_set_epi64x(0, 0xff, 0, 0xff);
    for (size_t value = 0; value < 256; value += 2) {
        __m256i pair = _mm256_load_si256((const __m256i *)(records + value));
        __m256i reordered = _mm256_andnot_si256(fields_only, pair);
        __m256i own = _mm256_set_epi64x(0, (long long)value + 1, 0, (long long)value);
        for (size_t step = 0; step <= derived; step++, pair = _mm256_srli_epi64(pair, 8)) {
            __m256i field = position == TND_TWISTED + step ? own : _mm256_and_si256(pair, low_byte);
            __m128i bit = _mm_cvtsi32_si128((int)tnd_avx2_field_bit(step, derived));
            reordered = _mm256_or_si256(reordered, _mm256_sll_epi64(field, bit));
        }
        _mm256_store_si256((__m256i *)(table + value), reordered);
    }
}

static void keep_output_words(const tnd_record *records, uint64_t *table) {
    for (size_t value = 0; value < 256; value++) {
        table[value] = records[value].output;
    }
}

static TND_AVX2 void pack_top_table(const tnd_record *records, size_t derived, size_t rotation,
                                    uint64_t *table) {
    __m256i top = _mm256_set1_epi64x((long long)(UINT64_MAX << 8 * (derived + 1)));
    __m256i right = _mm256_set1_epi64x((long long)rotation);
    __m256i left = _mm256_set1_epi64x((long long)(64 - rotation));
    for (size_t value = 0; value < 256; value += 4) {
        __m256i a = _mm256_load_si256((const __m256i *)(records + value));
        __m256i b = _mm256_load_si256((const __m256i *)(records + value + 2));
        __m256i words = _mm256_or_si256(_mm256_unpacklo_epi64(a, b),
                                        _mm256_and_si256(_mm256_unpackhi_epi64(a, b), top));
        words = _mm256_or_si256(_mm256_srlv_epi64(words, right), _mm256_sllv_epi64(words, left));
        _mm256_store_si256((__m256i *)(table + value), avx2_restore_order(words));
    }
}

static void build_top_tables(const tnd_function *function, tnd_avx2_top_tables *tables) {
    size_t derived = function->layout.derived;
    for (size_t is_signed = 0; is_signed < 2; is_signed++) {
        pack_top_table(function->compact->narrow[is_signed], derived, 0, tables->narrow[is_signed]);
    }
    for (size_t p = 0; p < function->layout.positions; p++) {
        bool rotated = p >= TND_TWISTED && p < TND_TWISTED + derived;
        pack_top_table(function->compact->position[p], derived,
                       rotated ? 8 * (p - TND_TWISTED + 1) : 0, tables->position[p]);
    }
}

void tnd_avx2_build_tables(const tnd_function *function, void *memory) {
    const tnd_layout *layout = &function->layout;
    tnd_compact_tables *tables = (tnd_compact_tables *)memory;
    for (size_t is_signed = 0; is_signed < 2; is_signed++) {
        reorder_fields(function->compact->narrow[is_signed], TND_NARROW_TOP, layout->derived,
                       tables->narrow[is_signed]);
    }
    size_t last = layout->positions - 1;
    for (size_t p = 0; p < last; p++) {
        reorder_fields(function->compact->position[p], p, layout->derived, tables->position[p]);
    }
    keep_output_words(function->compact->position[last], (uint64_t *)tables->position[last]);
    if (tnd_avx2_top_bytes_fit(layout, TND_TOP8)) {
        build_top_tables(function, (tnd_avx2_top_tables *)(tables->position + layout->positions));
    }
    avx2_leave();
}

#endif
