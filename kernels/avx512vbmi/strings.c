#include "strings.h"

#if TND_HAS_X86_KERNELS
#include "kernels/common/strings.h"
#include "pairs.h"

enum { AVX512_STEP = 32, AVX512_AHEAD = 4096 }; /* bytes */

/* A step of the group's string i. In the tail it has zeros past its end. */
TND_AVX512_BASE TND_INLINE __m256i avx512_load_step(const tnd_string_group *group, size_t i,
                                                    size_t at, bool is_tail) {
    size_t row = tnd_group_row(group, i);
    const uint8_t *from = group->starts[row] + at;
    return is_tail ? avx512_load_half_head(from, (size_t)group->sizes[row] - at) : avx2_load(from);
}

/* Adds the first `word_count` words of a step of the group's first eight strings. */
TND_AVX512_BASE TND_INLINE void avx512_add_step(avx512_sums *sums, const tnd_signer *signer,
                                                tnd_string_group *group, size_t at, bool is_tail,
                                                size_t word_count) {
    tnd_prefetch_for_group(group, 8 * AVX512_STEP);
    /* Strings in order mostly lie side by side, and a word of each of eight makes a cache line. */
    TND_EACH(w, group->form == TND_GROUP_LISTED ? 0 : word_count, 4) {
        tnd_prefetch_past(group->starts[0], AVX512_AHEAD + 8 * at + 64 * w);
    }
    /* gcc would keep the eight rows, starts and sizes from step to step, in vector registers. */
    group->rows = (const uint8_t *)tnd_fresh_address(group->rows);
    __m512i strings[4];
    TND_EACH(k, 4, 4) {
        __m512i lower = _mm512_castsi256_si512(avx512_load_step(group, k, at, is_tail));
        strings[k] = _mm512_inserti64x4(lower, avx512_load_step(group, k + 4, at, is_tail), 1);
    }
    __m512i even[2] = {_mm512_unpacklo_epi64(strings[0], strings[1]),
                       _mm512_unpacklo_epi64(strings[2], strings[3])};
    __m512i odd[2] = {_mm512_unpackhi_epi64(strings[0], strings[1]),
                      _mm512_unpackhi_epi64(strings[2], strings[3])};
    const __m512i earlier = _mm512_set_epi64(13, 12, 5, 4, 9, 8, 1, 0);
    const __m512i later = _mm512_set_epi64(15, 14, 7, 6, 11, 10, 3, 2);
    TND_EACH(w, word_count, 4) {
        const __m512i *pairs = w % 2 == 0 ? even : odd;
        avx512_add_word(sums, signer, at / 8 + w,
                        _mm512_permutex2var_epi64(pairs[0], w < 2 ? earlier : later, pairs[1]));
    }
}

TND_AVX512_BASE TND_INLINE __m512i avx512_sizes_of_eight(const tnd_string_group *group) {
    if (group->form != TND_GROUP_LISTED) {
        return _mm512_loadu_si512(group->sizes);
    }
    const int64_t *sizes = (const int64_t *)group->sizes;
    const uint8_t *rows = group->rows;
    return _mm512_set_epi64(sizes[rows[7]], sizes[rows[6]], sizes[rows[5]], sizes[rows[4]],
                            sizes[rows[3]], sizes[rows[2]], sizes[rows[1]], sizes[rows[0]]);
}

/* By way of memory: to take each key out of its vector would cost the busy vector units. */
TND_INLINE void avx512_scatter_keys(const uint64_t *listed, const uint8_t *rows, uint64_t *keys) {
    listed = (const uint64_t *)tnd_fresh_address(listed);
    rows = (const uint8_t *)tnd_fresh_address(rows);
    TND_EACH(k, 8, 8) {
        keys[rows[k]] = listed[k];
    }
}

TND_AVX512_BASE TND_INLINE void avx512_sign_group(const tnd_signer *signer, tnd_string_group group,
                                                  uint64_t *TND_RESTRICT keys) {
    for (size_t turns = (group.count + 7) / 8; turns > 0; turns--) {
        avx512_sums sums = avx512_start_sums(signer, avx512_sizes_of_eight(&group),
                                             group.whole_size / 8 + group.tail_words);
        for (size_t at = 0; at < group.whole_size; at += AVX512_STEP) {
            avx512_add_step(&sums, signer, &group, at, false, AVX512_STEP / 8);
        }
        avx512_add_step(&sums, signer, &group, group.whole_size, true, group.tail_words);
        uint64_t listed[8];
        _mm512_storeu_si512(group.form == TND_GROUP_LISTED ? listed : keys,
                            avx512_join(sums.half[0], sums.half[1]));
        if (group.form == TND_GROUP_LISTED) {
            avx512_scatter_keys(listed, group.rows, keys);
            group.rows += 8;
        } else {
            group.starts += 8;
            group.sizes += 8;
            keys += 8;
        }
    }
    avx2_leave();
}

#define AVX512_GROUP_LOOP(name, form, tail)                                                        \
    TND_AVX512_BASE static void name(const tnd_signer *signer, const tnd_string_group *group,      \
                                     uint64_t *keys) {                                             \
        avx512_sign_group(signer, tnd_group_in_form(group, form, tail), keys);                     \
    }
TND_SPECIALIZE(tnd_group_loop, avx512_group_loops, 3, 4, AVX512_GROUP_LOOP);

void tnd_avx512_sign_group(const tnd_signer *signer, const tnd_string_group *group,
                           uint64_t *keys) {
    avx512_group_loops[group->form][group->tail_words - 1](signer, group, keys);
}

#endif
