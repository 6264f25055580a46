#include "block.h"

#if TND_HAS_X86_KERNELS
#include "kernels/common/specialize.h"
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

typedef unsigned key_reader(tnd_plane_block *block, const uint8_t *keys);

/* The forms are 32-bit keys in their own order, the same reordered, and 64-bit keys. */
#define KEY_READER(name, unused, form)                                                             \
    TND_AVX512 static unsigned name(tnd_plane_block *block, const uint8_t *keys) {                 \
        return keys_to_rows(block, keys, (form) == 2 ? 8 : 4, (form) == 1);                        \
    }
TND_SPECIALIZE(key_reader, key_readers, 1, 3, KEY_READER);

unsigned tnd_read_plane_block(tnd_plane_block *block, const void *keys, size_t key_size) {
    return key_readers[0][(key_size + block->row_order) / 4 - 2](block, (const uint8_t *)keys);
}

TND_AVX512 TND_INLINE void rows_to_words(const uint8_t *sums, size_t parts, size_t slots,
                                         uint8_t *words, size_t width, bool reorder) {
    tnd_column_masks masks = tnd_make_column_masks();
    for (size_t at = 0; at < parts * TND_PART_KEYS; at += TND_PART_KEYS) {
        __m512i rows[8];
        TND_EACH(r, slots, 8) {
            rows[r] = tnd_load_once(sums + r * sizeof(tnd_byte_row) + at);
        }
        tnd_store_rows_as_words(rows, slots, reorder, words + at * width, width, masks);
    }
}

typedef void word_writer(const uint8_t *sums, size_t parts, uint8_t *words);

/* For 1, 2, 3, 4 and 8 slots. Words of 8 bytes are never reordered. */
#define WORD_WRITER(name, reorder, form)                                                           \
    TND_AVX512 static void name(const uint8_t *sums, size_t parts, uint8_t *words) {               \
        rows_to_words(sums, parts, (form) == 4 ? 8 : (form) + 1, words, (form) == 4 ? 8 : 4,       \
                      (reorder) && (form) < 4);                                                    \
    }
TND_SPECIALIZE(word_writer, word_writers, 2, 5, WORD_WRITER);

void tnd_write_plane_block(const tnd_plane_block *block, size_t first_slot, size_t slots,
                           void *words) {
    word_writers[block->row_order == 8][tnd_min(slots - 1, 4)](
        block->sums + first_slot * sizeof(tnd_byte_row), block->parts, (uint8_t *)words);
}

#endif
