/* From keys to rows, and from rows to results. */
#include "block.h"

#include "kernels/common/platform.h"

#if TND_HAS_X86_KERNELS
#include "transpose.h"

TND_AVX512 TND_INLINE unsigned keys_to_rows(tnd_plane_block *block, const uint8_t *keys,
                                            size_t width, bool reorder) {
    tnd_column_masks masks = tnd_make_column_masks();
    __m512i first = tnd_repeat_word(keys, width);
    __m512i changed = _mm512_setzero_si512();
    for (size_t at = 0, end = block->parts * TND_PART_KEYS; at < end; at += TND_PART_KEYS) {
        __m512i rows[8];
        TND_EACH(r, width, 8) {
            rows[r] = tnd_load_once(keys + at * width + 64 * r);
            changed = _mm512_ternarylogic_epi64(changed, first, rows[r], 0xf6); /* a | (b ^ c) */
        }
        tnd_transpose_words(rows, width, masks);
        TND_EACH(r, width, 8) {
            _mm512_storeu_si512(block->characters[r] + at,
                                reorder ? tnd_reorder_row(rows[r], 8) : rows[r]);
        }
    }
    uint64_t bytes = _mm512_test_epi8_mask(changed, changed);
    TND_UNROLL
    for (size_t half = 32; half >= width; half /= 2) {
        bytes |= bytes >> half;
    }
    return (unsigned)bytes & ((1U << width) - 2);
}

TND_AVX512 unsigned tnd_read_plane_block(tnd_plane_block *block, const void *keys,
                                         size_t key_size) {
    return key_size == 8           ? keys_to_rows(block, keys, 8, false)
           : block->row_order == 8 ? keys_to_rows(block, keys, 4, true)
                                   : keys_to_rows(block, keys, 4, false);
}

TND_AVX512 TND_INLINE void rows_to_words(const uint8_t *sums, size_t parts, size_t slots,
                                         uint8_t *words, size_t width, bool reorder) {
    tnd_column_masks masks = tnd_make_column_masks();
    for (size_t at = 0; at < parts * TND_PART_KEYS; at += TND_PART_KEYS) {
        __m512i rows[8];
        TND_EACH(r, width, 8) {
            rows[r] = _mm512_setzero_si512();
            if (r < slots) {
                rows[r] = tnd_load_once(sums + r * sizeof(tnd_byte_row) + at);
                rows[r] = reorder ? tnd_reorder_row(rows[r], 4) : rows[r];
            }
        }
        tnd_transpose_words(rows, width, masks);
        TND_EACH(r, width, 8) {
            _mm512_storeu_si512(words + at * width + 64 * r, rows[r]);
        }
    }
}

TND_AVX512 void tnd_write_plane_block(const tnd_plane_block *block, size_t first_slot, size_t slots,
                                      void *words) {
    const uint8_t *sums = block->sums + first_slot * sizeof(tnd_byte_row);
    bool reorder = block->row_order == 8;
    if (slots == 8) {
        rows_to_words(sums, block->parts, 8, words, 8, false);
    } else if (slots == 4 && !reorder) {
        rows_to_words(sums, block->parts, 4, words, 4, false);
    } else if (slots == 1) {
        rows_to_words(sums, block->parts, 1, words, 4, reorder);
    } else {
        rows_to_words(sums, block->parts, slots, words, 4, reorder);
    }
}

#endif
