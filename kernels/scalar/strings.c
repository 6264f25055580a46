#include "strings.h"

#include "kernels/common/signature.h"
#include "kernels/common/strings.h"

/* The word at byte `at` of a string that may end before it or within it. */
TND_INLINE uint64_t scalar_tail_word(const uint8_t *start, size_t size, size_t at) {
    size_t end = tnd_min(size, at + 8);
    uint64_t present = tnd_as_written(0 - (uint64_t)(size > at));
    return tnd_load64(start + end - 8) >> (0 - 8 * end) % 64 & present;
}

/* Every string pays for all the tail's words, which is cheaper than a branch on mixed sizes. */
TND_INLINE void scalar_sign_group(const tnd_signer *signer, tnd_string_group group,
                                  uint64_t *TND_RESTRICT keys) {
    size_t whole_words = group.whole_size / 8;
    for (size_t i = 0; i < group.count; i++) {
        size_t row = tnd_group_row(&group, i);
        const uint8_t *start = group.starts[row];
        size_t size = (size_t)group.sizes[row];
        uint64_t halves[2] = {0, 0};
        for (size_t w = 0; w < whole_words; w += 2) {
            tnd_prefetch_for_group(&group, TND_STRING_CHUNK);
            tnd_add_pairs(signer, w, tnd_load64(start + 8 * w), halves);
            tnd_add_pairs(signer, w + 1, tnd_load64(start + 8 * w + 8), halves);
        }
        tnd_prefetch_for_group(&group, TND_STRING_CHUNK);
        TND_EACH(w, group.tail_words, TND_TAIL_WORDS) {
            uint64_t word = scalar_tail_word(start, size, group.whole_size + 8 * w);
            tnd_add_pairs(signer, whole_words + w, word, halves);
        }
        keys[row] = tnd_join_halves(signer, halves, whole_words + group.tail_words, size);
    }
}

#define SCALAR_GROUP_LOOP(name, form, tail)                                                        \
    static void name(const tnd_signer *signer, const tnd_string_group *group, uint64_t *keys) {    \
        scalar_sign_group(signer, tnd_group_in_form(group, form, tail), keys);                     \
    }
TND_SPECIALIZE(tnd_group_loop, scalar_group_loops, 3, 4, SCALAR_GROUP_LOOP);

void tnd_scalar_sign_group(const tnd_signer *signer, const tnd_string_group *group,
                           uint64_t *keys) {
    scalar_group_loops[group->form][group->tail_words - 1](signer, group, keys);
}
