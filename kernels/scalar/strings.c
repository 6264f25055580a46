#include "strings.h"

#include "kernels/common/signature.h"
#include "kernels/common/strings.h"

/* How to read a word that a string may end in or before: load it from so far back that the load
 * ends with the string, shift the earlier bytes out, and mask what is left. */
typedef struct scalar_tail_step {
    int8_t mask, offset;
    uint8_t shift, unused;
} scalar_tail_step;

/* By the string's bytes from the word's start, plus 24. */
/* clang-format off */
#define TAIL_LACK(left) ((left) < 8 ? 8 - (left) : 0)
#define TAIL_STEP(left) {(left) > 0 ? -1 : 0, -TAIL_LACK(left), 8 * TAIL_LACK(left) % 64, 0}
#define TAIL_STEPS(left) TAIL_STEP(left), TAIL_STEP((left) + 1), TAIL_STEP((left) + 2), TAIL_STEP((left) + 3), \
    TAIL_STEP((left) + 4), TAIL_STEP((left) + 5), TAIL_STEP((left) + 6), TAIL_STEP((left) + 7)
static const scalar_tail_step scalar_tail_steps[] = {
    TAIL_STEPS(-24), TAIL_STEPS(-16), TAIL_STEPS(-8), TAIL_STEPS(0), TAIL_STEPS(8), TAIL_STEPS(16),
    TAIL_STEPS(24), TAIL_STEP(32)};
/* clang-format on */

TND_INLINE uint64_t scalar_tail_word(const uint8_t *tail, size_t tail_size, size_t w) {
    const scalar_tail_step *step = &scalar_tail_steps[tail_size + 24 - 8 * w];
    return tnd_load64(tail + ((ptrdiff_t)(8 * w) + step->offset)) >> step->shift &
           (uint64_t)step->mask;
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
            uint64_t word = scalar_tail_word(start + group.whole_size, size - group.whole_size, w);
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
