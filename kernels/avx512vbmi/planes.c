#include "planes.h"

#if TND_HAS_X86_KERNELS
#include "transpose.h"

size_t tnd_planes_size(const tnd_layout *layout) {
    return layout->char_bits == 8 ? tnd_planes_end(layout, layout->small_positions - 1) : 0;
}

/* Fills the planes of the 8 slots from `slot` on, less those that come before the record. */
TND_AVX512 static void build_eight_planes(const tnd_function *function, size_t position,
                                          size_t slot, uint8_t *planes_end) {
    size_t record_size = function->layout.position[position].record_size;
    const uint8_t *word = tnd_record_end(function, position, 0) - (TND_SLOTS - slot);
    /* Laid out so that the transposition leaves the values in rising order. */
    uint64_t words[4][8][8];
    for (size_t value = 0; value < 256; value += 8) {
        TND_UNROLL
        for (size_t r = 0; r < 8; r++, word += record_size) {
            words[value / 64][r][value / 8 % 8] = tnd_load64(word);
        }
    }
    for (size_t quarter = 0; quarter < 4; quarter++) {
        __m512i rows[8];
        TND_UNROLL
        for (size_t r = 0; r < 8; r++) {
            rows[r] = _mm512_loadu_si512(words[quarter][r]);
        }
        tnd_transpose_words(rows, 8, tnd_make_column_masks());
        TND_UNROLL
        for (size_t r = 0; r < 8; r++) {
            if (slot + r + record_size >= TND_SLOTS) {
                _mm512_storeu_si512(planes_end + tnd_slot_offset(slot + r) + 64 * quarter, rows[r]);
            }
        }
    }
}

TND_AVX512 static void build_signed_planes(const tnd_function *function, uint8_t *tables) {
    size_t size = tnd_signed_planes_end(&function->layout);
    size_t record_size = size / TND_PLANE_SIZE;
    const uint8_t *plain = tables + tnd_planes_end(&function->layout, TND_NARROW_TOP) - size;
    for (size_t byte = 0; byte < record_size; byte++) {
        int change = 0;
        for (size_t p = TND_NARROW_TOP + 1; p < TND_TWISTED; p++) {
            change ^= (tnd_record_end(function, p, 0x00) - record_size)[byte] ^
                      (tnd_record_end(function, p, 0xff) - record_size)[byte];
        }
        for (size_t value = 0; value < 256; value += 64) {
            size_t at = byte * TND_PLANE_SIZE + value;
            __m512i flip = _mm512_set1_epi8((char)(value < 128 ? 0 : change));
            _mm512_storeu_si512(tables + at,
                                _mm512_xor_si512(_mm512_loadu_si512(plain + at), flip));
        }
    }
}

TND_AVX512 void tnd_build_planes(const tnd_function *function, void *tables) {
    const tnd_layout *layout = &function->layout;
    for (size_t p = 0; p < layout->small_positions; p++) {
        for (size_t done = 0; done < layout->position[p].record_size; done += 8) {
            build_eight_planes(function, p, TND_OUTPUT_SLOT - done,
                               (uint8_t *)tables + tnd_planes_end(layout, p));
        }
    }
    build_signed_planes(function, (uint8_t *)tables);
    avx2_leave();
}

#endif
