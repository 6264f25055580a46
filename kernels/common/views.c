#include "views.h"

#include "signature.h"

void tnd_plain_find_distant_views(const uint8_t *views, size_t count, uint64_t *distant) {
    for (size_t first = 0; first < count; first += 64) {
        uint64_t bits = 0;
        for (size_t i = tnd_min(count, first + 64); i-- > first;) {
            bits = 2 * bits + (tnd_size_of_view(views + TND_VIEW_BYTES * i) > TND_INLINE_BYTES);
        }
        distant[first / 64] = bits;
    }
}

#define EIGHT_FULL_BYTES 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff
static const uint8_t inline_masks[2 * TND_VIEW_BYTES] = {EIGHT_FULL_BYTES, EIGHT_FULL_BYTES};

void tnd_plain_sign_inline_views(const tnd_signer *signer, const uint8_t *views, size_t count,
                                 uint64_t *TND_RESTRICT keys) {
    for (size_t i = 0; i < count; i++, views += TND_VIEW_BYTES) {
        size_t size = tnd_size_of_view(views) % TND_VIEW_BYTES;
        const uint8_t *mask = inline_masks + TND_VIEW_BYTES - size;
        uint64_t halves[2] = {0, 0};
        tnd_add_pairs(signer, 0, tnd_load64(views + 4) & tnd_load64(mask), halves);
        tnd_add_pairs(signer, 1, tnd_load32(views + 12) & tnd_load32(mask + 8), halves);
        keys[i] = tnd_join_halves(signer, halves, 2, size);
    }
}
