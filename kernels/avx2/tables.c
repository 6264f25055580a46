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
    /* A position's own value goes into its field, which is 0 so far. A shift by 64 leaves none. */
    __m256i own_bit = avx2_every_word(position >= TND_TWISTED ? 8 * (position - TND_TWISTED) : 64);
    __m256i values = _mm256_set_epi64x(3, 1, 2, 0);
    for (size_t value = 0; value < 256; value += 4) {
        __m256i first = avx2_load(records + value);
        __m256i second = avx2_load(records + value + 2);
        __m256i fields = _mm256_or_si256(_mm256_unpacklo_epi64(first, second),
                                         _mm256_sllv_epi64(values, own_bit));
        __m256i reordered = _mm256_setzero_si256();
        TND_EACH(step, derived + 1, TND_MAX_COMPACT_DERIVED + 1) {
            __m256i field =
                _mm256_and_si256(_mm256_srli_epi64(fields, (int)(8 * step)), avx2_every_word(0xff));
            __m256i bit = avx2_every_word(tnd_avx2_field_bit(step, derived));
            reordered = _mm256_or_si256(reordered, _mm256_sllv_epi64(field, bit));
        }
        __m256i outputs = _mm256_unpackhi_epi64(first, second);
        avx2_store(table + value, _mm256_unpacklo_epi64(reordered, outputs));
        avx2_store(table + value + 2, _mm256_unpackhi_epi64(reordered, outputs));
        values = _mm256_add_epi64(values, avx2_every_word(4));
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
