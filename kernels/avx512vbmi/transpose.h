/* Between 64 words and their rows: registers that each hold the same byte of every word. */
#ifndef TND_AVX512VBMI_TRANSPOSE_H
#define TND_AVX512VBMI_TRANSPOSE_H

#include "workarounds.h"

TND_AVX512_STEP __m512i tnd_blend_bytes(uint64_t mask, __m512i clear, __m512i set) {
    return _mm512_mask_blend_epi8(mask, clear, set);
}

TND_AVX512 TND_INLINE __m512i tnd_repeat_word(const void *word, size_t width) {
    return width == 8 ? _mm512_set1_epi64((long long)tnd_load64(word))
                      : _mm512_set1_epi32((int)tnd_load32(word));
}

/* Rotates each word of `width` bytes left by `bytes`. The counts must be literals. */
TND_AVX512_STEP __m512i tnd_rotate_words(__m512i words, size_t width, size_t bytes) {
    switch (bytes % width) {
    case 1:
        return width == 4 ? _mm512_rol_epi32(words, 8) : _mm512_rol_epi64(words, 8);
    case 2:
        return width == 4 ? _mm512_rol_epi32(words, 16) : _mm512_rol_epi64(words, 16);
    case 3:
        return width == 4 ? _mm512_rol_epi32(words, 24) : _mm512_rol_epi64(words, 24);
    case 4:
        return _mm512_rol_epi64(words, 32);
    case 5:
        return _mm512_rol_epi64(words, 40);
    case 6:
        return _mm512_rol_epi64(words, 48);
    case 7:
        return _mm512_rol_epi64(words, 56);
    default:
        return words;
    }
}

/* The byte lanes whose number has bit 0, 1 and 2 set. Made once, outside the loops. */
typedef struct tnd_column_masks {
    uint64_t bit[3];
} tnd_column_masks;

TND_AVX512 TND_INLINE tnd_column_masks tnd_make_column_masks(void) {
    tnd_column_masks masks = {{tnd_opaque_mask(0xaaaaaaaaaaaaaaaa),
                               tnd_opaque_mask(0xcccccccccccccccc),
                               tnd_opaque_mask(0xf0f0f0f0f0f0f0f0)}};
    return masks;
}

/* Moves the bytes of `columns` up by `distance` registers, cyclically. */
TND_AVX512 TND_INLINE void tnd_shift_columns(__m512i *matrix, size_t width, size_t distance,
                                             uint64_t columns) {
    __m512i before[8];
    TND_EACH(r, width, 8) {
        before[r] = matrix[r];
    }
    TND_EACH(r, width, 8) {
        matrix[r] = tnd_blend_bytes(columns, before[r], before[(r - distance) % width]);
    }
}

/* Swaps byte b of a word in register r with byte r of that word in register b, for `width` (4 or 8)
 * registers of words of that many bytes. It is its own inverse. Rotations and blends leave the
 * shuffle ports to the lookups: Intel runs both elsewhere, and Zen the blends. */
TND_AVX512 TND_INLINE void tnd_transpose_words(__m512i *matrix, size_t width,
                                               tnd_column_masks masks) {
    __m512i skewed[8];
    TND_EACH(r, width, 8) {
        skewed[(width - r) % width] = tnd_rotate_words(matrix[r], width, r);
    }
    tnd_shift_columns(skewed, width, 1, masks.bit[0]);
    tnd_shift_columns(skewed, width, 2, masks.bit[1]);
    if (width == 8) {
        tnd_shift_columns(skewed, width, 4, masks.bit[2]);
    }
    TND_EACH(r, width, 8) {
        matrix[r] = tnd_rotate_words(skewed[r], width, width - r);
    }
}

/* The order of the words within a row depends on their width. Interleaving the row's halves turns
 * the order of 4-byte words into that of 8-byte words. */
TND_AVX512_STEP __m512i tnd_reorder_row(__m512i row, size_t to_width) {
    const __m512i interleave = _mm512_set_epi64(
        0x3f1f3e1e3d1d3c1c, 0x3b1b3a1a39193818, 0x3717361635153414, 0x3313321231113010,
        0x2f0f2e0e2d0d2c0c, 0x2b0b2a0a29092808, 0x2707260625052404, 0x2303220221012000);
    const __m512i separate = _mm512_set_epi64(
        0x3f3d3b3937353331, 0x2f2d2b2927252321, 0x1f1d1b1917151311, 0x0f0d0b0907050301,
        0x3e3c3a3836343230, 0x2e2c2a2826242220, 0x1e1c1a1816141210, 0x0e0c0a0806040200);
    return _mm512_permutexvar_epi8(to_width == 8 ? interleave : separate, row);
}

/* Stores a part's rows as its 64 words of `width` bytes. The rows from `slots` on count as zeros.
 * With `reorder`, they are in the order of 8-byte words, and `width` is 4. */
TND_AVX512 TND_INLINE void tnd_store_rows_as_words(__m512i rows[8], size_t slots, bool reorder,
                                                   uint8_t *words, size_t width,
                                                   tnd_column_masks masks) {
    TND_EACH(r, width, 8) {
        if (r >= slots) {
            rows[r] = _mm512_setzero_si512();
        }
    }
    if (reorder) {
        TND_EACH(r, slots, 4) {
            rows[r] = tnd_reorder_row(rows[r], 4);
        }
    }
    tnd_transpose_words(rows, width, masks);
    TND_EACH(r, width, 8) {
        _mm512_storeu_si512(words + 64 * r, rows[r]);
    }
}

#endif
