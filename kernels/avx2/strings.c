#include "strings.h"

#if TND_HAS_X86_KERNELS
#include "kernels/common/strings.h"
#include "pairs.h"

typedef struct avx2_strings {
    const uint8_t *starts[4];
    size_t sizes[4];
} avx2_strings;

/* Strings `first` and first + 2, from byte `at` to their ends, and then zeros. */
TND_AVX2 TND_INLINE __m256i avx2_load_two_tails(const avx2_strings *strings, size_t first,
                                                size_t at, bool is_last) {
    size_t ends[2] = {tnd_chunk_end(strings->sizes[first], at, is_last),
                      tnd_chunk_end(strings->sizes[first + 2], at, is_last)};
    return _mm256_shuffle_epi8(
        avx2_load_halves(strings->starts[first] + ends[0] - TND_STRING_CHUNK,
                         strings->starts[first + 2] + ends[1] - TND_STRING_CHUNK),
        avx2_load_halves(tnd_chunk_shuffle(ends[0], at), tnd_chunk_shuffle(ends[1], at)));
}

/* Adds one or both words of the chunk at byte `at`, given that of strings 0 and 2, and 1 and 3. */
TND_AVX2 TND_INLINE void avx2_add_chunks(avx2_sums *sums, const tnd_signer *signer, size_t at,
                                         __m256i even, __m256i odd, size_t word_count) {
    TND_EACH(w, word_count, 2) {
        avx2_factors factors = avx2_factors_of_word(signer, at / 8 + w);
        __m256i words =
            w == 0 ? _mm256_unpacklo_epi64(even, odd) : _mm256_unpackhi_epi64(even, odd);
        avx2_add_pairs(sums, words, &factors);
        avx2_settle_sums(sums);
    }
}

/* The terms that do not depend on a string's bytes. */
TND_AVX2 TND_INLINE avx2_sums avx2_sums_of_sizes(const tnd_signer *signer, __m256i sizes) {
    avx2_sums sums = avx2_start_sums(signer->padding[0][0], signer->padding[0][1]);
    TND_EACH(h, 2, 2) {
        __m256i product = avx2_multiply_low(sizes, avx2_every_word(signer->per_byte[h]));
        sums.half[h] = _mm256_add_epi64(sums.half[h], product);
    }
    __m256i cross = avx2_every_word(tnd_join(signer->per_byte[0], signer->per_byte[1]));
    sums.cross = _mm256_mullo_epi32(_mm256_shuffle_epi32(sizes, 0xa0), cross);
    return sums;
}

TND_AVX2 TND_INLINE __m256i avx2_sign_four(const tnd_signer *signer, tnd_string_group *group,
                                           const avx2_strings *strings, __m256i sizes) {
    avx2_sums sums = avx2_sums_of_sizes(signer, sizes);
    const uint8_t *const *starts = strings->starts;
    for (size_t at = 0; at < group->whole_size; at += TND_STRING_CHUNK) {
        tnd_prefetch_for_group(group, 4 * TND_STRING_CHUNK);
        avx2_add_chunks(&sums, signer, at, avx2_load_halves(starts[0] + at, starts[2] + at),
                        avx2_load_halves(starts[1] + at, starts[3] + at), 2);
    }
    TND_EACH(chunk, (group->tail_words + 1) / 2, TND_TAIL_WORDS / 2) {
        size_t at = group->whole_size + TND_STRING_CHUNK * chunk;
        size_t words_left = group->tail_words - 2 * chunk;
        tnd_prefetch_for_group(group, 4 * TND_STRING_CHUNK);
        avx2_add_chunks(&sums, signer, at, avx2_load_two_tails(strings, 0, at, words_left <= 2),
                        avx2_load_two_tails(strings, 1, at, words_left <= 2), words_left);
    }
    return avx2_join_sums(&sums);
}

TND_AVX2 TND_INLINE void avx2_sign_group(const tnd_signer *signer, tnd_string_group group,
                                         uint64_t *TND_RESTRICT keys) {
    for (size_t i = 0; i < group.count; i += 4) {
        avx2_strings strings;
        TND_EACH(k, 4, 4) {
            strings.starts[k] = group.starts[tnd_group_row(&group, i + k)];
            strings.sizes[k] = (size_t)group.sizes[tnd_group_row(&group, i + k)];
        }
        if (group.form != TND_GROUP_LISTED) {
            avx2_store(keys + i,
                       avx2_sign_four(signer, &group, &strings, avx2_load(group.sizes + i)));
            continue;
        }
        __m256i sizes = _mm256_set_epi64x((long long)strings.sizes[3], (long long)strings.sizes[2],
                                          (long long)strings.sizes[1], (long long)strings.sizes[0]);
        uint64_t signatures[4];
        avx2_store(signatures, avx2_sign_four(signer, &group, &strings, sizes));
        TND_EACH(k, 4, 4) {
            keys[group.rows[i + k]] = signatures[k];
        }
    }
    avx2_leave();
}

#define AVX2_GROUP_LOOP(name, form, tail)                                                          \
    TND_AVX2 static void name(const tnd_signer *signer, const tnd_string_group *group,             \
                              uint64_t *keys) {                                                    \
        avx2_sign_group(signer, tnd_group_in_form(group, form, tail), keys);                       \
    }
TND_SPECIALIZE(tnd_group_loop, avx2_group_loops, 3, 4, AVX2_GROUP_LOOP);

void tnd_avx2_sign_group(const tnd_signer *signer, const tnd_string_group *group, uint64_t *keys) {
    avx2_group_loops[group->form][group->tail_words - 1](signer, group, keys);
}

#endif
