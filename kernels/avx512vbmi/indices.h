/* A position's values for a few parts of a block, ready for the permutes. */
#ifndef TND_AVX512VBMI_INDICES_H
#define TND_AVX512VBMI_INDICES_H

#include "block.h"
#include "workarounds.h"

/* Only seven registers can mask, so the last of four parts has to do with one. */
enum { TND_TWO_MASK_PARTS = 3 };

typedef struct tnd_plane_indices {
    __m512i values[TND_MOST_PARTS];
    uint64_t upper[TND_MOST_PARTS]; /* the lanes whose value is 128 or more */
    uint64_t lower[TND_TWO_MASK_PARTS];
} tnd_plane_indices;

TND_AVX512_STEP uint64_t tnd_upper_lanes(__m512i values) {
    return _mm512_movepi8_mask(values);
}

TND_AVX512 TND_INLINE void tnd_set_indices(tnd_plane_indices *indices, const __m512i *values,
                                           size_t parts) {
    TND_EACH(part, parts, TND_MOST_PARTS) {
        indices->values[part] = values[part];
        indices->upper[part] = tnd_opaque_mask(tnd_upper_lanes(values[part]));
        if (part < TND_TWO_MASK_PARTS) {
            indices->lower[part] = tnd_opaque_mask(~indices->upper[part]);
        }
    }
}

TND_AVX512 TND_INLINE void tnd_load_indices(tnd_plane_indices *indices, const uint8_t *row,
                                            size_t parts) {
    __m512i values[TND_MOST_PARTS];
    TND_EACH(part, parts, TND_MOST_PARTS) {
        values[part] = tnd_load_once(row + TND_PART_KEYS * part);
    }
    tnd_set_indices(indices, values, parts);
}

/* Looks up the values of some lanes in half a plane. The others keep theirs for the other half. */
TND_AVX512_STEP __m512i tnd_look_up_half(__m512i values, uint64_t lanes, __m512i first,
                                         __m512i second) {
    return _mm512_mask2_permutex2var_epi8(first, values, lanes, second);
}

#endif
